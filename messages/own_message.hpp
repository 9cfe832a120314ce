#pragma once

#include <string_view>

#include <homonym/internal/messages/message.hpp>
#include <homonym/internal/messages/wire.hpp>

// Message types of a user's own algorithm. Each has `static constexpr std::string_view name` and
// `fields`. One that has `static constexpr bool is_vote = true` belongs to consensus.
namespace homonym {

template <class T>
concept own_message = requires {
  std::string_view{T::name};
};

template <class T>
concept own_vote = own_message<T> && T::is_vote;

/// An algorithm lists its own with `using messages = message_types<ping, pong>;`.
template <own_message... Messages>
struct message_types {};

inline message as_message(message sent) {
  return sent;
}

template <own_message Message>
message as_message(const Message& sent) {
  const auto bytes = to_wire(sent);
  msg::custom wrapped{std::string{Message::name}, {bytes.begin(), bytes.end()}};
  if constexpr (own_vote<Message>)
    return msg::custom_vote{std::move(wrapped), {}};
  else
    return wrapped;
}

/// Hands the message inside `heard` to `receiver`, if it is of one of that algorithm's types.
template <class Algorithm, class Effects>
void offer_unwrapped(Algorithm& receiver, const msg::custom& heard, Effects& out) {
  if constexpr (requires { typename Algorithm::messages; }) {
    const std::string bytes{heard.bytes.begin(), heard.bytes.end()};
    [&]<class... Messages>(message_types<Messages...>) {
      ((heard.name == Messages::name ? receiver.on(from_wire<Messages>(bytes), out) : void()), ...);
    }(typename Algorithm::messages{});
  }
}

} // namespace homonym
