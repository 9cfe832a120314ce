#pragma once

#include <homonym/internal/runtime/cluster/node/node.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/lock_request.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/waiting_requests.hpp>

namespace homonym {

/// Throws an `input_error` unless `text` can name a node or a cluster.
void require_name(std::string_view flag, const std::string& text);

// These return the reason why a node refuses a request, or an empty string if it accepts it.
std::string objection_to(const request& asked, const node_options& options);
std::string objection_to(const lock_request& asked, const node_options& options);

} // namespace homonym
