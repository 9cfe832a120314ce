#pragma once

#include <optional>

#include <boost/beast/http/message.hpp>

#include <homonym/internal/runtime/cluster/http/api_routes.hpp>

// What RFC 9110 and RFC 9112 ask of a server before it acts on a request.
namespace homonym {

using request_head = boost::beast::http::request_header<>;

/// Returns an error response if the request is ambiguous, or if its body could not be taken as the
/// value just as it is sent.
std::optional<api_response> objection_to(const request_head& head);

bool awaits_continue(const request_head& head);

/// Call this before reading the body, since the parser adds trailers to the header fields.
api_request request_in(const request_head& head);

/// Formats the status line and headers of a response. No text from the request goes into them.
std::string head_of(const api_response& response, bool closes, std::string_view cluster_id);

} // namespace homonym
