#pragma once

#include <homonym/internal/runtime/lab/step/position.hpp>

namespace homonym {

/// What the processes did from that place in the history on.
std::string news_as_text(const position& reached, std::size_t from);

/// The same, but nothing if they did nothing.
std::string deeds_as_text(const position& reached, std::size_t from);

/// Each process, what is on its way, and the properties so far. Unless it `shows_all`, it only
/// counts the messages that can no longer matter.
std::string position_as_text(const position& reached, const world& plan, bool shows_all = false);

/// As for a run, with `in_flight`.
std::string position_as_json(const position& reached);

} // namespace homonym
