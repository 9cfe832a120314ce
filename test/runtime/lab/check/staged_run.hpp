#pragma once

#include "support/common.hpp"

/// Feeds a judge with made-up events, one a second, from a detector of one class or from consensus.
class staged_run {
public:
  staged_run(std::string_view ids, std::optional<detector_class> of) : judge_(header(ids, of)) {}

  staged_run& then(process_number process, happening what) {
    judge_.observe({now_ += 1s, process, std::move(what)});
    return *this;
  }

  staged_run& says(const process_list& processes, const detector_output& output) {
    for (const auto process : processes)
      then(process, events::published{0, output});
    return *this;
  }

  staged_run& crash(process_number process) { return then(process, events::crashed{}); }

  judgement end(duration quiet = 1s) {
    then(0, events::ended{end_reason::time_limit, quiet});
    return judge_.conclude();
  }

  /// The properties that do not hold, such as "h-sigma.safety violated at 2s by 1 2".
  std::string faults() {
    std::string text;
    for (const auto& found : end().findings) {
      if (!found.why)
        continue;
      text +=
          (text.empty() ? "" : "; ") + found.property + " " + std::string{name_of(found.status)};
      if (found.status == verdict::violated)
        text += " at " + std::to_string(found.why->time.value() / 1s) + "s";
      text += " by";
      for (const auto process : found.why->processes)
        text += " " + std::to_string(process);
    }
    return text;
  }

private:
  static run_header header(std::string_view ids, std::optional<detector_class> of) {
    run_header made{.consensus = of ? "none" : "majority"};
    if (of)
      made.detectors.push_back({"staged", {*of}});
    for (const char id : ids)
      made.ids.push_back({std::string{id}});
    return made;
  }

  judge judge_;
  duration now_{};
};
