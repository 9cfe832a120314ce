#pragma once

#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/node/node.hpp>

// What the HTTP API says, apart from how it is carried. docs/api.md is the reference.
namespace homonym {

inline constexpr std::string_view heartbeat_event = "{\"event\":\"heartbeat\"}\n";

/// These end with a newline.
std::string status_as_json(const node_status& status);
std::string decision_event(std::string_view key, std::string_view decided);

/// The count and leader events that lead from `before` to `after`, one to a line.
std::string change_events(const std::optional<node_status>& before, const node_status& after);

/// For people: a status, or one line of the event stream.
std::string status_json_as_text(const std::string& status);
std::string event_as_text(const std::string& line);

} // namespace homonym
