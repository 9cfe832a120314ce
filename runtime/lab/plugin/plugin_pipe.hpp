#pragma once

#include <array>

#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/base/descriptor.hpp>
#include <homonym/internal/runtime/base/subprocess.hpp>

namespace homonym {

/// A shell command with which lines are exchanged. Its errors are `input_error`s that say only what
/// it did, as in "ended with the exit code 1".
class plugin_pipe {
public:
  /// It has `timeout` for each line. It is killed with this object, or with the calling thread.
  plugin_pipe(const std::string& command, duration timeout);

  /// Sends `question`, unless that is empty, and returns the next line.
  std::string exchange(const std::string& question);

private:
  [[noreturn]] void report_end();

  duration timeout_;
  // We keep both ends of its input, so that writing to it can never raise SIGPIPE.
  std::array<descriptor, 2> input_;
  std::array<descriptor, 2> output_;
  subprocess child_;
  std::string received_;
};

} // namespace homonym
