#pragma once

#include <string>

#include <homonym/internal/messages/message.hpp>

namespace homonym {

/// Its fields, as in `round 1, estimate "x"`.
std::string fields_as_text(const message& sent);

/// As in `PH0(round 1, estimate "x")`.
std::string message_as_text(const message& sent);

} // namespace homonym
