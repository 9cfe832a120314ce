#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/lab/report/run_record.hpp>

namespace homonym {

run_record::run_record(const run_header& header, const scenario* described,
                       const trace_options& trace, std::string report_path)
    : summary_(header, described != nullptr ? &described->plan : nullptr),
      report_path_(std::move(report_path)) {
  if (!trace.path.empty())
    trace_.emplace(trace, header, described != nullptr ? to_toml(*described) : "");
  if (!report_path_.empty()) {
    write_file(report_path_, "");
    report_.emplace(header);
  }
}

std::vector<observer*> run_record::observers() {
  std::vector<observer*> all{&summary_};
  if (trace_)
    all.push_back(&*trace_);
  if (report_)
    all.push_back(&*report_);
  return all;
}

run_result run_record::conclude(const judgement& judged, std::string replay_command) const {
  run_result result{summary_, judged, std::move(replay_command)};
  if (report_)
    write_file(report_path_, report_->page(result));
  return result;
}

} // namespace homonym
