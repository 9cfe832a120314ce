#pragma once

#include <deque>
#include <set>

#include <homonym/internal/runtime/lab/trace/trace_reader.hpp>

namespace homonym {

/// The traces of a scenario's slices as one stream of events, in order of time. A slice whose trace
/// stops short, while another's does not, was killed: its processes count as crashed from then on.
class merged_traces {
public:
  /// Throws an `input_error` unless the traces are of one scenario and host each process once.
  explicit merged_traces(const std::vector<std::string>& paths);

  const run_header& header() const { return header_; }
  const std::string& scenario_text() const { return slices_.front().reader.scenario_text(); }
  const trace_reader& first() const { return slices_.front().reader; }

  std::optional<event> next();

private:
  struct slice {
    trace_reader reader;
    std::deque<event> upcoming;
    std::set<process_number> running;
    duration last_time{};
    std::uint64_t deliveries = 0;
  };

  void read_ahead(slice& from);
  bool is_repeat(const event& happened);

  std::vector<slice> slices_;
  run_header header_;
  bool some_slice_ends_ = false;
  std::optional<event> end_;
  std::uint64_t deliveries_ = 0;
  duration last_time_{};
  std::set<std::string> told_;
};

} // namespace homonym
