#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include <homonym/internal/messages/identifier.hpp>
#include <homonym/internal/messages/label.hpp>
#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/messages/value.hpp>

/// One struct for each message of the paper. None says which process sent it. `fields` lists the
/// members once, for hashing and for every encoding.
namespace homonym::msg {

/// Asks everyone to answer round `round` for the holders of `id`.
struct polling {
  round_number round = 0;
  identifier id;

  bool operator==(const polling&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("round", self.round);
    visit("id", self.id);
  }
};

/// One holder of `replier` answers rounds `first` to `last` for the holders of `polled`.
/// An empty range answers nothing and only says that `first` is the next round.
struct p_reply {
  round_number first = 0;
  round_number last = 0;
  identifier polled;
  identifier replier;

  bool covers(round_number round) const { return first <= round && round <= last; }

  bool operator==(const p_reply&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("first", self.first);
    visit("last", self.last);
    visit("polled", self.polled);
    visit("replier", self.replier);
  }
};

/// Opens a round of consensus, so that the leaders can settle on one estimate.
struct coord {
  identifier id;
  round_number round = 0;
  value est;
  decision_key key;

  bool operator==(const coord&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("round", self.round);
    visit("estimate", self.est);
    visit("key", self.key);
  }
};

/// Spreads a leader's estimate.
struct ph0 {
  round_number round = 0;
  value est;
  decision_key key;

  bool operator==(const ph0&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("round", self.round);
    visit("estimate", self.est);
    visit("key", self.key);
  }
};

/// A vote in Phase 1 or 2. Majority consensus leaves `id`, `sub_round` and `labels` empty.
template <class Estimate>
struct vote {
  round_number round = 0;
  Estimate est;
  identifier id;
  round_number sub_round = 0;
  label_set labels;
  decision_key key;

  bool operator==(const vote&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("round", self.round);
    visit("estimate", self.est);
    visit("id", self.id);
    visit("sub_round", self.sub_round);
    visit("labels", self.labels);
    visit("key", self.key);
  }
};

using ph1 = vote<value>;

/// Unlike PH1, it may carry ⊥.
using ph2 = vote<estimate>;

struct decide {
  value decided;
  decision_key key;

  bool operator==(const decide&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("value", self.decided);
    visit("key", self.key);
  }
};

struct ident {
  identifier id;

  bool operator==(const ident&) const = default;

  static void fields(auto& self, auto&& visit) { visit("id", self.id); }
};

struct alive {
  identifier id;

  bool operator==(const alive&) const = default;

  static void fields(auto& self, auto&& visit) { visit("id", self.id); }
};

struct labels {
  identifier id;
  label_set held;

  bool operator==(const labels&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("id", self.id);
    visit("labels", self.held);
  }
};

/// Not of the paper: tells the members of a quorum of Σ that they are.
struct quorum {
  multiset ids;

  bool operator==(const quorum&) const = default;

  static void fields(auto& self, auto&& visit) { visit("ids", self.ids); }
};

/// Not of the paper: the process that AΩ elects says who it is.
struct leader {
  identifier id;

  bool operator==(const leader&) const = default;
  static void fields(auto& self, auto&& visit) { visit("id", self.id); }
};

/// Carries a message type of a user's own detector, in its wire form.
struct custom {
  std::string name;
  std::vector<std::uint8_t> bytes;

  bool operator==(const custom&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name);
    visit("bytes", self.bytes);
  }
};

/// The same for a user's own consensus, whose messages are delivered exactly once.
struct custom_vote {
  custom carried;
  decision_key key;

  bool operator==(const custom_vote&) const = default;

  static void fields(auto& self, auto&& visit) {
    custom::fields(self.carried, visit);
    visit("key", self.key);
  }
};

/// A JSON text in canonical form, so that equal values are equal texts.
struct json_text {
  shared_text text;

  bool operator==(const json_text&) const = default;
};

/// A message of a plug-in's detector or reduction.
struct plugin {
  shared_text name;
  shared_text algorithm;      ///< Only that one gets it.
  round_number own_round = 0; ///< 0 if it has none.
  json_text body;             ///< As the plug-in sees it, with its `type` and `round`.

  bool operator==(const plugin&) const = default;
  static void fields(auto& self, auto&& visit) {
    visit("name", self.name);
    visit("algorithm", self.algorithm);
    visit("round", self.own_round);
    visit("body", self.body);
  }
};

/// The same for a plug-in's consensus.
struct plugin_vote {
  plugin carried;
  decision_key key;

  bool operator==(const plugin_vote&) const = default;
  static void fields(auto& self, auto&& visit) {
    plugin::fields(self.carried, visit);
    visit("key", self.key);
  }
};

} // namespace homonym::msg

namespace homonym {

using message =
    std::variant<msg::polling, msg::p_reply, msg::coord, msg::ph0, msg::ph1, msg::ph2, msg::decide,
                 msg::ident, msg::alive, msg::labels, msg::custom, msg::custom_vote, msg::quorum,
                 msg::leader, msg::plugin, msg::plugin_vote>;

/// In the order of `message`.
enum class message_kind : std::uint8_t {
  polling,
  p_reply,
  coord,
  ph0,
  ph1,
  ph2,
  decide,
  ident,
  alive,
  labels,
  custom,
  custom_vote,
  quorum,
  leader,
  plugin,
  plugin_vote,
};

inline constexpr std::array<std::string_view, std::variant_size_v<message>> message_names{
    "POLLING", "P_REPLY", "COORD",  "PH0",         "PH1",    "PH2",    "DECIDE", "IDENT",
    "ALIVE",   "LABELS",  "CUSTOM", "CUSTOM_VOTE", "QUORUM", "LEADER", "PLUGIN", "PLUGIN_VOTE"};

inline message_kind kind_of(const message& sent) {
  return static_cast<message_kind>(sent.index());
}

inline std::string_view name_of(message_kind kind) {
  return message_names.at(static_cast<std::size_t>(kind));
}

/// Null unless it is of a plug-in.
inline const msg::plugin* plugin_part_of(const message& sent) {
  const auto* vote = std::get_if<msg::plugin_vote>(&sent);
  return vote != nullptr ? &vote->carried : std::get_if<msg::plugin>(&sent);
}

/// The name of its kind, but a user's own message goes by its own name.
inline std::string type_name_of(const message& sent) {
  if (const auto* own = std::get_if<msg::custom>(&sent))
    return own->name;
  if (const auto* own = std::get_if<msg::custom_vote>(&sent))
    return own->carried.name;
  if (const auto* own = plugin_part_of(sent))
    return own->name.str();
  return std::string{name_of(kind_of(sent))};
}

/// Consensus counts its messages, so each must arrive exactly once. Detectors repeat theirs.
inline bool belongs_to_consensus(message_kind kind) {
  return (kind >= message_kind::coord && kind <= message_kind::decide) ||
         kind == message_kind::custom_vote || kind == message_kind::plugin_vote;
}

inline bool is_of_a_plugin(message_kind kind) {
  return kind == message_kind::plugin || kind == message_kind::plugin_vote;
}

/// Whether such a message may have one.
inline bool has_round(message_kind kind) {
  return kind < message_kind::decide || is_of_a_plugin(kind);
}

/// The round that a message belongs to; for P_REPLY, the last one that it answers.
std::optional<round_number> round_of(const message& sent);

/// The instance that a consensus message belongs to. Null for a detector's message.
template <class Message>
auto* key_of(Message& sent) {
  using result = std::conditional_t<std::is_const_v<Message>, const decision_key*, decision_key*>;
  return std::visit(
      [](auto& body) -> result {
        if constexpr (requires { body.key; })
          return &body.key;
        return nullptr;
      },
      sent);
}

/// The one identifier whose holders can use this message, or null if it is for everyone.
inline const identifier* addressee_of(const message& sent) {
  const auto* reply = std::get_if<msg::p_reply>(&sent);
  return reply != nullptr ? &reply->polled : nullptr;
}

} // namespace homonym
