#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace homonym {

/// Call first. Otherwise a socket or a file would take the place of a closed one, and get our
/// messages. Reads and writes still fail on it, and a program that we run finds it closed.
void fill_standard_descriptors();

/// Whether standard output is a terminal that wants colour.
bool colour_wanted();

/// Writes to standard output and flushes. Throws an `environment_error` if that fails.
void print_result(std::string_view text);

/// Writes a line to standard error, unless that stays full for all of `patience`.
void print_last_words(std::string_view text,
                      std::chrono::milliseconds patience = std::chrono::seconds{2});

/// From now on, the first SIGINT or SIGTERM only sets `stop_requested`. A second one kills.
void catch_stop_signals();
bool stop_requested();

/// One line on standard error that is rewritten in place. It shows only on a terminal, and only
/// once the work has lasted long enough to be waited for.
class progress_line {
public:
  progress_line();
  progress_line(const progress_line&) = delete;
  progress_line& operator=(const progress_line&) = delete;
  ~progress_line();

  /// Whether `show` should be called now.
  bool due() const;
  void show(std::string_view text);

  /// Shows a bar if that is due. Returns `stop_requested`.
  bool show_bar(std::uint64_t done, std::uint64_t total, std::string_view unit);

private:
  bool on_terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point next_;
};

} // namespace homonym
