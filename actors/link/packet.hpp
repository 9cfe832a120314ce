#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include <homonym/internal/messages/message.hpp>

// What link endpoints send one another. All but the body of a numbered message stays among routers.
namespace homonym {

/// Tells link endpoints apart, counting from 1. No process ever sees one.
using link_token = std::uint32_t;

/// For a vote, `number` is its place among its sender's messages for that key, from 0. For a
/// DECIDE it is the place in the sender's log, from 1, or 0 if it has none to show.
struct numbered_message {
  std::uint64_t number = 0;
  message body;

  static void fields(auto& self, auto&& visit) {
    visit("number", self.number);
    visit("body", self.body);
  }
};

/// Asks for the messages of one instance that follow those already received.
struct resend_request {
  decision_key key;
  std::vector<std::uint64_t> received; ///< By token; absent means none.
  bool has_sent = false;               ///< Whether the asker has something to offer in turn.

  static void fields(auto& self, auto&& visit) {
    visit("key", self.key);
    visit("received", self.received);
    visit("has_sent", self.has_sent);
  }
};

/// Asks for the decisions that follow those already read from each log.
struct catch_up_request {
  std::vector<std::uint64_t> read; ///< By token; absent means none.

  static void fields(auto& self, auto&& visit) { visit("read", self.read); }
};

/// Ends a page of decisions that was not the last.
struct more_decisions {
  std::uint64_t after = 0;

  static void fields(auto& self, auto&& visit) { visit("after", self.after); }
};

using packet = std::variant<numbered_message, resend_request, catch_up_request, more_decisions>;

struct outgoing {
  packet sent;
  link_token to = 0; ///< 0 for a broadcast.
};

/// The entry for `token` in a list that may stop short of it.
inline std::uint64_t entry_of(const std::vector<std::uint64_t>& by_token, link_token token) {
  return token >= 1 && token <= by_token.size() ? by_token[token - 1] : 0;
}

/// The same, making room for it.
template <class T>
T& slot_of(std::vector<T>& by_token, link_token token) {
  if (by_token.size() < token)
    by_token.resize(token);
  return by_token[token - 1];
}

} // namespace homonym
