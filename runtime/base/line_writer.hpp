#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace homonym {

/// Writes lines to a descriptor from a thread of its own, so that a reader that stalls or has gone
/// holds up nobody. Lines beyond `most_waiting_bytes` are dropped, and counted.
class line_writer {
public:
  static constexpr std::size_t most_waiting_bytes = std::size_t{64} << 10U;

  /// `gap_line`, if given, words the line that stands in for so many dropped ones.
  explicit line_writer(int descriptor, std::function<std::string(std::uint64_t)> gap_line = {});
  line_writer(const line_writer&) = delete;
  line_writer& operator=(const line_writer&) = delete;

  /// Gives the last lines a moment to leave.
  ~line_writer();

  /// From any thread. `line` ends with its newline.
  void write(std::string_view line);

  std::uint64_t dropped() const;

private:
  struct queue;
  std::shared_ptr<queue> queue_;
};

} // namespace homonym
