#include <homonym/internal/messages/message.hpp>

namespace homonym {

std::optional<round_number> round_of(const message& sent) {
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
