#pragma once

#include <homonym/internal/runtime/lab/report/report.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>
#include <homonym/internal/runtime/lab/trace/trace_writer.hpp>

namespace homonym {

/// All that is kept of a run: its summary and, where a path is given, its trace and its report.
class run_record {
public:
  /// Throws an `environment_error` now, not after the run, if a file cannot be written.
  /// `described` is null if the scenario is not known.
  run_record(const run_header& header, const scenario* described, const trace_options& trace,
             std::string report_path);

  std::vector<observer*> observers();

  /// Writes the report. The result refers to this object and to `judged`.
  run_result conclude(const judgement& judged, std::string replay_command) const;

private:
  run_summary summary_;
  std::optional<trace_writer> trace_;
  std::string report_path_;
  std::optional<report_recorder> report_;
};

} // namespace homonym
