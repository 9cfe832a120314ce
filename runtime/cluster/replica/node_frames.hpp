#pragma once

#include <variant>

#include <homonym/internal/actors/link/packet.hpp>
#include <homonym/internal/runtime/cluster/replica/ports.hpp>
#include <homonym/internal/runtime/cluster/replica/voter_pact.hpp>

// The payloads that nodes send one another.
namespace homonym {

struct token_holder {
  voter_token token = 0;
  peer_id peer = 0;

  bool operator==(const token_holder&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("token", self.token);
    visit("peer", self.peer);
  }
};

/// How much a data directory holds. Every commit raises it.
struct progress {
  std::uint64_t decisions = 0;
  std::uint64_t undecided_messages = 0;

  auto operator<=>(const progress&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("decisions", self.decisions);
    visit("undecided_messages", self.undecided_messages);
  }
};

/// What a node says about itself, first on every link and again on every change.
struct standing {
  identifier id;
  pact_state pact;
  bool seated = false;   ///< It has made sure that it is the only holder of its seat.
  bool can_lead = false; ///< It can save its votes, and is linked to a majority.
  progress at_start;
  duration started_at{};     ///< Since the Unix epoch.
  duration last_seated{};    ///< The `started_at` of the last run that voted from its directory.
  voter_token retired = 0;   ///< A token that was voted under twice, and that nobody may use again.
  std::uint64_t edition = 0; ///< Two connections to one peer can reorder standings.
  std::vector<token_holder> holders; ///< Whom it takes for the holder of each linked token.

  bool operator==(const standing&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("pact", self.pact);
    visit("seated", self.seated);
    visit("can_lead", self.can_lead);
    visit("at_start", self.at_start);
    visit("started_at", self.started_at);
    visit("last_seated", self.last_seated);
    visit("retired", self.retired);
    visit("edition", self.edition);
    visit("holders", self.holders);
  }
};

/// A proposal from a node that does not vote.
struct offer {
  decision_key key;
  value proposed;

  static void fields(auto& self, auto&& visit) {
    visit("key", self.key);
    visit("value", self.proposed);
  }
};

struct key_question {
  std::uint64_t request = 0;
  decision_key key;

  static void fields(auto& self, auto&& visit) {
    visit("request", self.request);
    visit("key", self.key);
  }
};

struct key_answer {
  std::uint64_t request = 0;
  std::optional<value> decided;
  bool has_backed_a_value = false;

  static void fields(auto& self, auto&& visit) {
    visit("request", self.request);
    visit("decided", self.decided);
    visit("has_backed_a_value", self.has_backed_a_value);
  }
};

using node_frame = std::variant<packet, standing, offer, key_question, key_answer>;

} // namespace homonym
