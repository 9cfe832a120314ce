#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>
#include <homonym/internal/runtime/lab/trace/trace_writer.hpp>

namespace homonym {

trace_writer::trace_writer(trace_options options, const run_header& header,
                           const std::string& scenario_text)
    : options_(std::move(options)), file_(options_.path, std::ios::binary) {
  if (!wants_traffic())
    traffic_cut_at_ = duration{};
  auto line = to_json(header);
  line["scenario"] = scenario_text;
  for (const auto& each : own_properties())
    if (each.kind != property_kind::sometimes) // That has no part in the verdict of one run.
      line["properties"].push_back(each.name);
  write_line(line.dump(), true);
}

void trace_writer::observe(const event& happened) {
  if (happened.is_traffic() && !traffic_cut_at_ && bytes_ >= options_.most_traffic_bytes)
    traffic_cut_at_ = happened.time;
  if (happened.is_traffic() && traffic_cut_at_)
    return;
  // Nearly every line is one of these, and it holds nothing but numbers.
  if (const auto* copy = std::get_if<events::delivered>(&happened.what)) {
    write_line(fmt::format(R"({{"t":{},"event":"deliver","process":{},"from":{},"serial":{}}})",
                           happened.time.count(), happened.process, copy->from, copy->serial),
               false);
    return;
  }
  auto line = to_json(happened);
  if (traffic_cut_at_ && std::holds_alternative<events::ended>(happened.what))
    line["traffic_omitted_from"] = traffic_cut_at_->count();
  // What a verdict depends on should survive a kill.
  write_line(line.dump(), !happened.is_traffic());
}

void trace_writer::write_line(const std::string& line, bool flush) {
  file_ << line << '\n';
  bytes_ += line.size() + 1;
  if (flush)
    file_.flush();
  if (!file_)
    throw environment_error{fmt::format("cannot write the trace {}: {}",
                                        printable(options_.path, 200), system_error_text())};
}

} // namespace homonym
