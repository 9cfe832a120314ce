#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/summary/process_table.hpp>
#include <homonym/internal/runtime/lab/summary/result_forms.hpp>

namespace homonym {
namespace {

class text_result {
public:
  text_result(const run_result& result, bool colour)
      : result_(result), summary_(result.summary), colour_(colour) {}

  std::string whole() const {
    return introduction() + section("Story", story_rows()) +
           section("Never happened", unplayed_rows()) +
           section("Processes", process_table(summary_)) +
           section("Broken assumptions", assumption_rows()) +
           section("Properties", property_rows()) + conclusion();
  }

private:
  std::string styled(std::string_view text, std::string_view code) const {
    return colour_ ? fmt::format("\x1b[{}m{}\x1b[0m", code, text) : std::string{text};
  }

  std::string status(verdict judged) const {
    constexpr std::array<std::string_view, 3> codes{"32", "1;33", "1;31"};
    return styled(name_of(judged), codes.at(static_cast<std::size_t>(judged)));
  }

  std::string section(std::string_view heading, const std::vector<table_row>& rows) const {
    return rows.empty() ? "" : fmt::format("\n{}\n{}", styled(heading, "1"), format_table(rows));
  }

  std::string introduction() const {
    const auto& header = summary_.header();
    std::vector<std::string> detectors;
    for (const auto& layer : header.detectors)
      detectors.push_back(printable(layer.name));
    const multiset ids{std::vector(header.ids.begin(), header.ids.end())};
    auto text = header.title.empty() ? "" : styled(printable(header.title, 100), "1") + "\n";
    text += fmt::format(
        "{} with {}; {}{}; seed {}, {}\n", counted(ids.size(), "process", "processes"),
        counted(ids.distinct(), "identifier"),
        header.has_consensus()
            ? printable(header.consensus) + (detectors.empty() ? " consensus" : " consensus over ")
            : "",
        fmt::join(detectors, ", "), header.seed, printable(header.mode));
    if (header.variant == "published")
      text += styled("Variant: published. The paper's figures run as printed, with their known "
                     "faults.",
                     "33") +
              "\n";
    return text;
  }

  std::vector<table_row> story_rows() const {
    std::vector<table_row> rows;
    for (const auto& [time, text] : summary_.story_lines())
      rows.push_back({rounded_duration(time), text});
    rows.push_back({rounded_duration(summary_.last_time()), ending()});
    return rows;
  }

  std::string ending() const {
    const auto& ended = summary_.ended();
    if (!ended)
      return "the trace stops here, before the end of the run";
    if (ended->reason == end_reason::settled)
      return "nothing more is planned within the limit, and the outputs have been still for " +
             rounded_duration(ended->quiet);
    constexpr std::array endings{
        "the time limit is reached", "stopped: the messages in flight passed the limit of 1 GiB",
        "stopped: interrupted", "stopped: a message took longer than the step that was assumed"};
    return endings.at(static_cast<std::size_t>(ended->reason) - 1);
  }

  std::vector<table_row> unplayed_rows() const {
    std::vector<table_row> rows;
    for (auto& line : summary_.never_happened())
      rows.push_back({std::move(line)});
    return rows;
  }

  std::vector<table_row> assumption_rows() const {
    std::vector<table_row> rows;
    for (const auto& [name, detail] : summary_.broken_assumptions())
      rows.push_back({printable(name), printable(detail, 400)});
    return rows;
  }

  std::vector<table_row> property_rows() const {
    std::vector<table_row> rows;
    for (const auto& found : result_.judged.findings) {
      const auto layer = found.is_own             ? "your own"
                         : found.detector.empty() ? summary_.header().consensus
                                                  : found.detector;
      auto outcome = status(found.status);
      if (found.why)
        outcome += fmt::format(" at {}: {}", rounded_duration(found.why->time.value_or(duration{})),
                               found.why->reason);
      rows.push_back({printable(layer), found.property, std::move(outcome)});
    }
    return rows;
  }

  std::string conclusion() const {
    auto text = fmt::format("\n{} {}", styled("Verdict:", "1"), status(result_.judged.overall));
    if (const auto& ended = summary_.ended())
      text += fmt::format(" ({}, {})", rounded_duration(summary_.last_time()),
                          counted(ended->deliveries, "delivery", "deliveries"));
    if (result_.judged.overall != verdict::holds && !result_.replay_command.empty()) {
      text += fmt::format("\nReplay: {}", result_.replay_command);
      if (summary_.header().mode != "simulated")
        text += "\n(Real time never repeats exactly; simulated mode does.)";
    }
    return text + '\n';
  }

  const run_result& result_;
  const run_summary& summary_;
  bool colour_;
};

} // namespace

std::string result_as_text(const run_result& result, bool colour) {
  return text_result{result, colour}.whole();
}

} // namespace homonym
