#pragma once

#include <string>
#include <string_view>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

inline constexpr duration longest_duration = std::chrono::hours{1000};

/// Reads the likes of `250us`, `1.5s` and `500 ms`. Throws an `input_error` that has no place.
duration parse_duration(std::string_view text);

/// The same, naming `flag` in the error.
duration duration_flag(std::string_view flag, std::string_view text);

/// Without loss, in a form that `parse_duration` reads.
std::string exact_duration(duration length);

/// For people: to a tenth of a millisecond below a second, and to a millisecond above.
std::string rounded_duration(duration length);

inline double in_milliseconds(duration length) {
  return static_cast<double>(length.count()) / 1000;
}

} // namespace homonym
