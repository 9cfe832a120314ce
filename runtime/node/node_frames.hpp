#pragma once

#include <variant>

#include <homonym/actors/router/packet.hpp>
#include <homonym/runtime/network/hello.hpp>
#include <homonym/runtime/node/voter_pact.hpp>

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

/// What a node says about itself, first on every link and again on every change.
struct standing {
  identifier id;
  pact_state pact;
  bool seated = false;   ///< It has made sure that it is the only holder of its seat.
  bool can_save = false; ///< If not, it must not lead.
  std::uint64_t decisions_at_start = 0;
  duration started_at{};             ///< Since the Unix epoch.
  std::vector<token_holder> holders; ///< Whom it takes for the holder of each linked token.

  bool operator==(const standing&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("pact", self.pact);
    visit("seated", self.seated);
    visit("can_save", self.can_save);
    visit("decisions_at_start", self.decisions_at_start);
    visit("started_at", self.started_at);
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
