#pragma once

#include <string>

#include <homonym/internal/runtime/lab/check/judge.hpp>
#include <homonym/internal/runtime/lab/summary/run_summary.hpp>

namespace homonym {

/// Everything that is printed about a run.
struct run_result {
  const run_summary& summary;
  const judgement& judged;
  std::string replay_command; ///< Shown unless the verdict is "holds".
};

/// For people: the story, a table of processes and the verdicts, in about a screen or two.
std::string result_as_text(const run_result& result, bool colour);

/// One JSON object on one line.
std::string result_as_json(const run_result& result);

} // namespace homonym
