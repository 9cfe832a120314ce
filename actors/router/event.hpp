#pragma once

#include <cstdint>
#include <string>
#include <variant>

#include <homonym/internal/actors/effects.hpp>
#include <homonym/internal/actors/per_process.hpp>

// What a router tells those who watch a run. docs/traces.md describes each event.
namespace homonym {

enum class end_reason : std::uint8_t { settled, time_limit, overloaded, interrupted, untimely };

inline constexpr std::array<std::string_view, 5> end_reason_names{
    "settled", "time-limit", "overloaded", "interrupted", "untimely"};

inline std::string_view name_of(end_reason reason) {
  return end_reason_names.at(static_cast<std::size_t>(reason));
}

/// Lets a decoder check the range.
constexpr end_reason last_of(end_reason /*any*/) {
  return end_reason::untimely;
}

/// The name of the assumption that every move of a plan can be made.
inline constexpr std::string_view moves_assumption = "moves";

namespace events {

/// An event that has nothing to add to its time and process.
template <class Tag>
struct bare {
  static void fields(auto& /*self*/, auto&& /*visit*/) {}
};

using started = bare<struct started_tag>;
using paused = bare<struct paused_tag>;
using resumed = bare<struct resumed_tag>;
using stabilized = bare<struct stabilized_tag>;

struct proposed {
  value proposal;
  decision_key key;

  static void fields(auto& self, auto&& visit) {
    visit("value", self.proposal);
    visit("key", self.key);
  }
};

struct broadcast {
  std::uint64_t serial = 0; ///< Counts the broadcasts of one process.
  message sent;
  bool resent = false; ///< By the link layer, to one process that asked.

  static void fields(auto& self, auto&& visit) {
    visit("serial", self.serial);
    visit("message", self.sent);
    visit("resent", self.resent);
  }
};

/// What became of one copy of a broadcast. The event's process is the recipient.
template <class Tag>
struct copy_fate {
  process_number from = 0;
  std::uint64_t serial = 0;

  static void fields(auto& self, auto&& visit) {
    visit("from", self.from);
    visit("serial", self.serial);
  }
};

using delivered = copy_fate<struct delivered_tag>;
using lost = copy_fate<struct lost_tag>;

struct published {
  layer_index layer = 0;
  detector_output output;

  static void fields(auto& self, auto&& visit) {
    visit("layer", self.layer);
    visit("output", self.output);
  }
};

struct branched {
  std::string name;
  round_number round = 0;

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name);
    visit("round", self.round);
  }
};

/// Of a plug-in's algorithm, after the effects of its step.
struct state_reached {
  layer_index layer = 0;
  msg::json_text state;

  static void fields(auto& self, auto&& visit) {
    visit("layer", self.layer);
    visit("state", self.state);
  }
};

struct decided {
  value decision;
  round_number round = 0;
  decision_key key;

  static void fields(auto& self, auto&& visit) {
    visit("value", self.decision);
    visit("round", self.round);
    visit("key", self.key);
  }
};

struct crashed {
  std::string during; ///< The message whose broadcast was cut short, if any.
  process_list reaches;

  static void fields(auto& self, auto&& visit) {
    visit("during", self.during);
    visit("reaches", self.reaches);
  }
};

struct restarted {
  std::vector<decision_key> remembers; ///< The decisions that it had saved.

  static void fields(auto& self, auto&& visit) { visit("remembers", self.remembers); }
};

template <class Tag>
struct cut {
  std::vector<process_list> groups;
  bool one_way = false;

  static void fields(auto& self, auto&& visit) {
    visit("groups", self.groups);
    visit("one_way", self.one_way);
  }
};

using partitioned = cut<struct partitioned_tag>;
using healed = cut<struct healed_tag>;

/// The run lies outside what an algorithm was proved for.
struct assumption_broken {
  std::string name;
  std::string detail;

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name);
    visit("detail", self.detail);
  }
};

struct ended {
  end_reason reason = end_reason::settled;
  duration quiet{}; ///< How long an output must have stood still to count as settled.
  std::uint64_t deliveries = 0;

  static void fields(auto& self, auto&& visit) {
    visit("reason", self.reason);
    visit("quiet_us", self.quiet);
    visit("deliveries", self.deliveries);
  }
};

} // namespace events

using happening =
    std::variant<events::started, events::proposed, events::broadcast, events::delivered,
                 events::lost, events::published, events::branched, events::decided,
                 events::crashed, events::paused, events::resumed, events::partitioned,
                 events::healed, events::stabilized, events::assumption_broken, events::ended,
                 events::restarted, events::state_reached>;

struct event {
  duration time{};
  process_number process = 0; ///< 0 if it concerns the whole run.
  happening what;

  static void fields(auto& self, auto&& visit) {
    visit("t", self.time);
    visit("process", self.process);
    visit("what", self.what);
  }

  /// Whether it is about a single message. These are nearly all of a run's events.
  bool is_traffic() const {
    return std::holds_alternative<events::broadcast>(what) ||
           std::holds_alternative<events::delivered>(what) ||
           std::holds_alternative<events::lost>(what);
  }
};

class observer {
public:
  virtual ~observer() = default;

  virtual void observe(const event& happened) = 0;

  /// If nobody wants them, traffic events are not even made.
  virtual bool wants_traffic() const { return false; }
};

} // namespace homonym
