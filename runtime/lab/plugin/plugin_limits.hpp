#pragma once

#include <chrono>
#include <cstddef>

namespace homonym {

namespace plugin_limits {

inline constexpr int protocol = 1;
inline constexpr std::chrono::seconds usual_timeout{5};
inline constexpr std::size_t line_bytes = std::size_t{1} << 20U;
inline constexpr std::size_t state_bytes = std::size_t{64} << 10U;
inline constexpr std::size_t message_bytes = std::size_t{16} << 10U;
inline constexpr std::size_t effects = 1024; ///< In one answer.
inline constexpr std::size_t names =
    256; ///< Of algorithms, of properties, and of one algorithm's messages or branches.
inline constexpr std::size_t labels = 4096; ///< In an output that it is told.
inline constexpr std::size_t remembered_bytes = std::size_t{256} << 20U;

} // namespace plugin_limits

} // namespace homonym
