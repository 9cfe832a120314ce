#pragma once

#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/node/node.hpp>

// Writes and parses the bodies of the HTTP API. docs/api.md is the reference.
namespace homonym {

inline constexpr std::string_view heartbeat_event = "{\"event\":\"heartbeat\"}\n";

/// These end with a newline.
std::string status_as_json(const node_status& status);
std::string decision_event(const decision_record& made);
std::string members_as_json(const node_status& status);
std::string decisions_as_json(const outcome& listed);

/// Returns the count, leader, swap and seats events for the change from `before` to `after`, one a
/// line.
std::string change_events(const std::optional<node_status>& before, const node_status& after);

/// These turn a status, a member list or one line of the event stream into human-readable text.
std::string status_json_as_text(const std::string& status);
std::string members_json_as_text(const std::string& members);
std::string event_as_text(const std::string& line);

/// Returns the revision of a decision event, and nothing for any other event.
std::optional<std::uint64_t> revision_in_event(const std::string& line);

/// One parsed response of `GET /v1/decisions`.
struct listed_page {
  std::vector<decision_record> decisions;
  std::vector<std::string> as_json;
  std::string as_text;
  std::uint64_t last_revision = 0;
  bool has_more = false;
};

struct size_report {
  std::size_t size = 0;
  std::size_t seats = 0;
  std::string waits_for;
};

size_report size_report_in(const std::string& status);
std::string cluster_name_in(const std::string& status);

listed_page read_listed_page(const std::string& body);

} // namespace homonym
