#pragma once

#include <fstream>
#include <optional>
#include <string>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/trace/possible_history.hpp>

namespace homonym {

/// Reads a trace one event at a time, and only passes on events that could be. Throws an
/// `input_error` with the file and the line.
class trace_reader {
public:
  static constexpr std::size_t longest_line = std::size_t{64} << 20U;

  explicit trace_reader(std::string path);

  const std::string& path() const { return path_; }
  const run_header& header() const { return header_; }

  /// Empty if the trace does not carry its scenario.
  const std::string& scenario_text() const { return scenario_text_; }

  /// Those that its run was judged by, and that this program has not registered.
  const std::vector<std::string>& unknown_properties() const { return unknown_properties_; }

  /// None at the end of the file. Half a last line, as a killed writer leaves, counts as the end.
  std::optional<event> next();

private:
  bool read_line();
  void read_header();
  void require_fit(const event& happened);
  [[noreturn]] void refuse(std::string_view why) const;

  std::string path_;
  std::ifstream file_;
  std::string line_;
  std::uint64_t line_number_ = 0;
  run_header header_;
  std::optional<possible_history> history_;
  std::string scenario_text_;
  std::vector<std::string> unknown_properties_;
  duration last_time_{};
  bool ended_ = false;
};

} // namespace homonym
