#pragma once

#include <homonym/internal/runtime/lab/step/position.hpp>

namespace homonym {

inline constexpr std::array<std::string_view, 6> moving_verbs{"deliver", "lose", "crash",
                                                              "timer",   "set",  "step"};

/// The moves that a command stands for. `verb` is one of those above. Throws an `input_error`.
std::vector<move_plan> moves_for(std::string_view verb, std::string_view rest,
                                 const position& reached, const world& plan);

/// Takes the first word off `text`.
std::string_view take_word(std::string_view& text);

} // namespace homonym
