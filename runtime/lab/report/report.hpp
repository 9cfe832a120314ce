#pragma once

#include <map>

#include <homonym/internal/runtime/lab/summary/result_forms.hpp>

namespace homonym {

/// Collects what the diagram of a report can show, within fixed limits, and makes the page.
class report_recorder final : public observer {
public:
  static constexpr process_number most_lanes = 256;
  static constexpr process_number most_lanes_with_messages = 32;
  static constexpr std::size_t most_consensus_events = 20'000;
  static constexpr std::size_t most_detector_events = 10'000;
  static constexpr std::size_t most_other_events = 20'000;

  explicit report_recorder(process_number processes) : processes_(processes) {}

  void observe(const event& happened) override;
  bool wants_traffic() const override { return true; }

  /// One HTML file that needs nothing else.
  std::string page(const run_result& result) const;

private:
  struct budget {
    std::size_t left;
    std::optional<duration> spent_at;
  };

  bool afford(budget& from, const event& happened);
  std::vector<std::string> omissions() const;

  process_number processes_;
  std::vector<event> kept_;
  std::map<std::pair<process_number, std::uint64_t>, std::size_t> broadcasts_;
  budget consensus_{most_consensus_events};
  budget detectors_{most_detector_events};
  budget others_{most_other_events};
};

} // namespace homonym
