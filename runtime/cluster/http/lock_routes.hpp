#pragma once

#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

/// Serves `/v1/locks/NAME`. Throws an `input_error` for a bad parameter.
api_promise serve_lock(node& served, const api_request& request, std::string_view encoded_name,
                       const query& asked, const api_responder& respond);

/// Serves `GET /v1/locks`. Returns how long the answer may take.
duration serve_list_of_locks(node& served, const query& asked, const api_responder& respond);

} // namespace homonym
