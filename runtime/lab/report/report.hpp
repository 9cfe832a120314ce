#pragma once

#include <map>

#include <homonym/internal/runtime/lab/summary/result_forms.hpp>
#include <homonym/internal/runtime/lab/summary/standings.hpp>

namespace homonym {

/// Collects what the diagram of a report can show, within fixed limits, and makes the page.
class report_recorder final : public observer {
public:
  static constexpr process_number most_lanes = 256;
  static constexpr process_number most_lanes_with_messages = 32;
  static constexpr std::size_t most_consensus_events = 20'000;
  static constexpr std::size_t most_detector_events = 10'000;
  static constexpr std::size_t most_other_events = 20'000;

  explicit report_recorder(const run_header& header)
      : processes_(header.ids.size()), standings_(header) {}

  void observe(const event& happened) override;
  bool wants_traffic() const override { return true; }

  /// One HTML file that needs nothing else.
  std::string page(const run_result& result) const;

private:
  struct budget {
    std::size_t left;
    std::optional<duration> spent_at;
  };

  void keep_if_wanted(const event& happened);
  bool afford(budget& from, const event& happened);
  std::vector<std::string> omissions() const;

  process_number processes_;
  standings standings_;
  std::vector<event> kept_;
  // By the index of a kept event: its process's estimate after it, and what that process waits for.
  std::map<std::size_t, std::pair<std::string, std::string>> waits_;
  std::map<std::pair<process_number, std::uint64_t>, std::size_t> broadcasts_;
  budget consensus_{most_consensus_events};
  budget detectors_{most_detector_events};
  budget states_{most_detector_events};
  budget others_{most_other_events};
};

} // namespace homonym
