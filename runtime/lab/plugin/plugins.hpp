#pragma once

#include <string>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// Starts `command`, and registers the algorithms and properties that it lists. It then runs until
/// this program, or the calling thread, ends. Throws an `input_error`.
void load_plugin(const std::string& command, duration timeout);

/// Throws an `input_error` if a plug-in has failed. An actor that meets that error ends, and its
/// run then fails with one that is less plain.
void require_sound_plugins();

} // namespace homonym
