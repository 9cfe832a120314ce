#include <homonym/internal/runtime/lab/explore/pinning.hpp>
#include <homonym/internal/runtime/lab/explore/shrinking.hpp>
#include <homonym/internal/runtime/lab/explore/simplifications.hpp>
#include <homonym/internal/runtime/lab/explore/time_budget.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>

namespace homonym {
namespace {

/// Work is counted in deliveries, not seconds, so that the result is the same on every machine.
constexpr std::uint64_t work_for_broad_changes = 400'000;
constexpr std::uint64_t work_in_all = 1'500'000;
constexpr std::uint64_t seeds_for_a_broad_change = 100;

class shrinker {
public:
  shrinker(const scenario& failing, const std::function<bool()>& interrupt)
      : interrupt_(interrupt), original_(try_scenario(failing)), fault_(*original_.fault()),
        best_(failing), best_cost_(cost_of(failing, original_)) {}

  scenario shrink() {
    allowed_work_ = work_for_broad_changes;
    const auto seeds = fault_.status == verdict::violated ? seeds_for_a_broad_change : 1;
    while (improve_by(broad_simplifications(), seeds)) {
    }
    allowed_work_ = work_in_all;
    if (fault_.status != verdict::violated || !can_be_pinned(best_.plan))
      return best_;
    // Pinning again puts what is left on consecutive steps, which frees further changes.
    for (bool first = true; has_work_left(); first = false) {
      const auto before = std::pair{best_, best_cost_};
      if (!pin())
        break;
      while (improve_by(fine_simplifications(), 1)) {
      }
      if (!through_its_file(best_) || (best_cost_ >= before.second && (!first || !has_work_left())))
        return before.first;
    }
    return best_;
  }

private:
  static std::uint64_t cost_of(const scenario& tried, const trial& run) {
    return 100'000 * std::uint64_t{tried.plan.processes.size()} + 40 * run.deliveries +
           to_toml(tried).size();
  }

  bool has_work_left() const { return work_ < allowed_work_ && !interrupt_(); }

  /// Keeps `candidate` if it fails alike and costs less than `ceiling`.
  bool keep_if_better(const scenario& candidate, std::uint64_t ceiling) {
    const auto run = try_scenario(candidate);
    work_ += run.deliveries + 20;
    if (!run.fails_like(original_))
      return false;
    const auto cost = cost_of(candidate, run);
    if (cost >= ceiling)
      return false;
    best_ = candidate;
    best_cost_ = cost;
    return true;
  }

  bool improve_by(const std::vector<simplification>& simplifications, std::uint64_t seeds) {
    bool improved = false;
    for (const auto& simplify : simplifications) {
      for (std::size_t choice = 0; has_work_left();) {
        auto candidate = best_;
        if (!simplify(candidate.plan, choice))
          break;
        // A change may slow a run down, and being slow is not being stuck.
        if (fault_.status != verdict::violated)
          candidate.plan.until = patient_limit(candidate.plan, candidate.plan.until);
        bool kept = false;
        for (std::uint64_t tried = 0; tried < seeds && !kept && has_work_left(); ++tried) {
          kept = keep_if_better(candidate, best_cost_);
          candidate.plan.seed = hash_of(candidate.plan.seed) >> 40U;
        }
        improved = improved || kept;
        choice += kept ? 0 : 1;
      }
    }
    return improved;
  }

  bool pin() {
    const auto run = try_scenario(best_, keep::all_events);
    auto candidate = pinned(best_, run.events, run.fault()->why.value().time.value());
    candidate.plan.seed = 1;
    return keep_if_better(candidate, UINT64_MAX);
  }

  const std::function<bool()>& interrupt_;
  trial original_;
  finding fault_;
  scenario best_;
  std::uint64_t best_cost_;
  std::uint64_t work_ = 0;
  std::uint64_t allowed_work_ = 0;
};

} // namespace

scenario shrunk(const scenario& failing, const std::function<bool()>& interrupt) {
  return shrinker{failing, interrupt}.shrink();
}

} // namespace homonym
