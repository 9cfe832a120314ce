#pragma once

#include <map>
#include <memory>
#include <set>
#include <vector>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/check/consensus_checker.hpp>
#include <homonym/internal/runtime/lab/check/detector_checker.hpp>
#include <homonym/internal/runtime/lab/check/own_checker.hpp>
#include <homonym/internal/runtime/lab/check/run_header.hpp>

namespace homonym {

struct judgement {
  verdict overall = verdict::holds;
  std::vector<finding> findings;

  /// The first finding for `property`. Throws if there is none.
  const finding& of(std::string_view property) const;

  /// The violation that came first, or null.
  const finding* first_violation() const;
};

/// Runs the checker of every layer over one stream of events, live or from a trace.
class judge final : public observer {
public:
  explicit judge(const run_header& header);
  judge(const judge&) = delete;
  judge& operator=(const judge&) = delete;

  void observe(const event& happened) override;

  /// Whether every eventual property is met, by outputs that have not moved since `moment`.
  bool settled_since(duration moment) const;

  judgement conclude() const;

  /// Takes back a crash that was only inferred from a lost link.
  void presume_alive(process_number process) { truth_.restart(process); }

  const ground_truth& truth() const { return truth_; }

private:
  struct checked_layer {
    layer_index layer;
    std::string name;
    detector_class of;
    std::unique_ptr<detector_checker> checker;
    std::set<std::string_view> relies_on; // Assumptions without which it may err again at any time.
  };

  /// A finite run cannot refute an "eventually", so one that is unmet is only inconclusive.
  finding eventual_finding(std::string property, std::string detector,
                           std::optional<flaw> unmet) const;
  std::optional<flaw> doubt_about(const checked_layer& checked) const;
  finding finding_of(const own_checker::record& own) const;
  bool ran_its_course() const;
  std::set<std::string_view> reliance_of(const std::string& name) const;

  ground_truth truth_;
  std::optional<consensus_checker> consensus_;
  std::vector<checked_layer> layers_;
  std::optional<own_checker> own_;
  std::map<std::string, std::string, std::less<>> broken_assumptions_;
  std::multiset<process_number> paused_;
  duration last_event_{};
  std::optional<events::ended> ended_;
};

} // namespace homonym
