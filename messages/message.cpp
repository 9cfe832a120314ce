#include <homonym/internal/messages/message.hpp>

namespace homonym {

std::optional<round_number> round_of(const message& sent) {
  if (const auto* own = plugin_part_of(sent))
    return own->own_round != 0 ? std::optional{own->own_round} : std::nullopt;
  return std::visit(
      [](const auto& body) -> std::optional<round_number> {
        if constexpr (requires { body.round; })
          return body.round;
        if constexpr (requires { body.last; })
          return body.last;
        return std::nullopt;
      },
      sent);
}

} // namespace homonym
