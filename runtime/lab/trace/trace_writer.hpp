#pragma once

#include <cstdint>
#include <fstream>
#include <string>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/check/run_header.hpp>

namespace homonym {

struct trace_options {
  std::string path;

  /// Past this size, events about single messages are left out. No verdict depends on them.
  std::uint64_t most_traffic_bytes = std::uint64_t{1} << 30U;
};

/// Streams events to a file as JSON Lines. Throws an `environment_error` if the disk fails.
class trace_writer final : public observer {
public:
  /// `scenario_text` goes into the first line, so that the trace can be replayed on its own.
  trace_writer(trace_options options, const run_header& header, const std::string& scenario_text);

  void observe(const event& happened) override;
  bool wants_traffic() const override { return options_.most_traffic_bytes > 0; }

private:
  void write_line(const std::string& line, bool flush);

  trace_options options_;
  std::ofstream file_;
  std::uint64_t bytes_ = 0;
  std::optional<duration> traffic_cut_at_;
};

} // namespace homonym
