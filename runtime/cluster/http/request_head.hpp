#pragma once

#include <optional>

#include <boost/beast/http/message.hpp>

#include <homonym/internal/runtime/cluster/http/api_routes.hpp>

// What RFC 9110 and RFC 9112 ask of a server before it acts on a request.
namespace homonym {

using request_head = boost::beast::http::request_header<>;

/// Refuses a request that is ambiguous, or whose body would not be plainly the value.
std::optional<api_response> objection_to(const request_head& head);

bool awaits_continue(const request_head& head);

/// Take it before the body is read, since trailers join the fields.
api_request request_in(const request_head& head);

/// Nothing from a request goes into it.
std::string head_of(const api_response& response, bool closes, std::string_view cluster_id);

} // namespace homonym
