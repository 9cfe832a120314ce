#pragma once

#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>

namespace homonym {

/// Uses Prometheus's text format.
std::string status_as_metrics(const node_status& status, std::uint64_t dropped_lines,
                              std::optional<std::chrono::sys_seconds> api_expiry);

} // namespace homonym
