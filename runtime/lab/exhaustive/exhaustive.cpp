#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/exhaustive/exhaustive.hpp>
#include <homonym/internal/runtime/lab/exhaustive/global_search.hpp>
#include <homonym/internal/runtime/lab/exhaustive/search_scope.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>

namespace homonym {
namespace {

/// `base` with nothing but its processes and its consensus, over one oracle for each need.
scenario bare_form_of(const scenario& base) {
  const auto* consensus = base.plan.consensus();
  using enum detector_class;
  const auto has_oracle = [](auto of) {
    return of == omega || of == h_omega || of == a_omega || of == either_omega || of == h_sigma;
  };
  if (consensus == nullptr || !std::ranges::all_of(consensus->needs, has_oracle))
    throw input_error{"--exhaustive needs a consensus that reads nothing but Ω, HΩ, AΩ or HΣ"};
  if (consensus->timing == timing_need::synchrony)
    throw input_error{"--exhaustive has no steps, and this algorithm needs them; leave it out"};
  if (base.plan.processes.size() > most_searched_processes)
    throw input_error{
        fmt::format("--exhaustive takes at most {} processes; use 3", most_searched_processes)};
  const auto is_named = [](const proposal_plan& each) { return !each.key.text.empty(); };
  if (!base.plan.network.reliable || base.plan.has_restarts() ||
      std::ranges::any_of(base.plan.proposals, is_named))
    throw input_error{"--exhaustive covers one decision over reliable links, without restarts; "
                      "remove the rest, or leave --exhaustive out"};
  scenario bare{base.title, {.settings = base.plan.settings, .processes = base.plan.processes}};
  for (auto planned : base.plan.proposals) {
    planned.at = {};
    bare.plan.proposals.push_back(planned);
  }
  for (const auto needed : consensus->needs) {
    bare.plan.oracles.push_back({bare.plan.stack.size()});
    bare.plan.stack.push_back(find_algorithm(fmt::format("oracle:{}", name_of(needed))));
  }
  bare.plan.stack.push_back(consensus);
  return bare;
}

trust trust_in(const catalog_entry& consensus) {
  constexpr std::array<std::string_view, 5> argued_for{"majority", "fast-majority", "quorum",
                                                       "anonymous-quorum", "either-quorum"};
  // Each question to a plug-in is slow, and most would be about messages that only wait.
  if (consensus.is_plugged_in)
    return trust::later_rounds;
  return std::ranges::count(argued_for, consensus.name) > 0 ? trust::as_the_paper : trust::ignoring;
}

/// Without the outputs that the fault does not need. None if no file replays it.
std::optional<counterexample> counterexample_of(scenario failing, std::string_view property) {
  const auto original = try_scenario(failing);
  // One step may violate several properties, and a run names the first.
  if (original.fault() == nullptr || (original.fault()->property != property &&
                                      original.judged.of(property).status != verdict::violated))
    return std::nullopt;
  for (auto place = std::ssize(failing.plan.moves); place-- > 0;) {
    if (failing.plan.moves.begin()[place].kind != move_kind::output)
      continue;
    auto shorter = failing;
    shorter.plan.moves.erase(shorter.plan.moves.begin() + place);
    // The moves should show the fault, and not leave it to the seed.
    if (const auto run = try_scenario(shorter);
        run.fails_like(original) && run.fault()->why->time == original.fault()->why->time)
      failing = std::move(shorter);
  }
  return counterexample_from(failing, {.shrink = false});
}

/// Why oracles that are right say too little about `base`, or nothing.
std::string objection_to_oracles(const scenario& base, const std::function<bool()>& interrupt) {
  bool was_interrupted = false;
  const auto run =
      try_scenario(base, keep::no_events, [&] { return was_interrupted |= interrupt(); });
  if (was_interrupted)
    return "it was interrupted";
  if (const auto* violation = run.judged.first_violation())
    return fmt::format("as it is written, the scenario violates {}, which `homonym run` shows",
                       violation->property);
  if (run.broken_assumptions.contains("synchrony") &&
      std::ranges::any_of(base.plan.stack, [](const catalog_entry* layer) {
        return std::ranges::any_of(layer->gives, is_about_quorums);
      }))
    return "the scenario breaks the synchrony on which its own quorums rest";
  return {};
}

/// Goes through the cases, and sums up what they show.
class whole_search {
public:
  whole_search(const scenario& bare, const exhaustive_options& options, exhaustive_result& result)
      : bare_(bare), options_(options), result_(result),
        trusted_(options.is_like_the_papers ? trust::as_the_paper
                                            : trust_in(*bare.plan.consensus())) {}

  void run() {
    for (const auto& each :
         cases_for(bare_.plan, options_.rounds, trusted_ == trust::as_the_paper)) {
      while (!search(each)) {
      }
      if (result_.overall != verdict::holds)
        break;
    }
    result_.is_complete = result_.overall == verdict::holds;
    result_.branches.assign(branches_.begin(), branches_.end());
    result_.covered = coverage_of(bare_.plan, options_.rounds, trusted_);
    if (result_.is_complete && !somebody_decides_)
      doubt("no process decides in any state, so agreement says nothing");
  }

  void doubt(std::string reason) {
    if (!reason.empty())
      result_.overall = verdict::inconclusive;
    result_.reason = std::move(reason);
  }

private:
  bool must_stop(std::uint64_t global, std::uint64_t held) {
    if (held >= std::min<std::uint64_t>(options_.most_states, INT32_MAX))
      doubt(fmt::format("it stopped at its cap of {}; see --max-states",
                        counted(options_.most_states, "state")));
    else if (options_.interrupt && options_.interrupt(result_.states + global))
      doubt("it was interrupted");
    return result_.overall != verdict::holds;
  }

  /// Returns false, counts nothing and lowers the trust, if the algorithm turns out not to deserve
  /// it.
  bool search(const search_case& searched) try {
    global_search states{bare_, searched, trusted_,
                         [this](auto global, auto held) { return this->must_stop(global, held); }};
    if (states.run() && (trusted_ == trust::ignoring || trusted_ == trust::later_rounds) &&
        !states.processes().ignoring_lasts()) {
      trusted_ = trust::nothing;
      return false;
    }
    result_.states += states.states();
    somebody_decides_ |= states.somebody_decides();
    branches_.insert(states.processes().branches().begin(), states.processes().branches().end());
    if (!states.violated().empty()) {
      result_.overall = verdict::violated;
      result_.property = states.violated();
      result_.found = counterexample_of(states.schedule_of_violation(), result_.property);
      if (result_.found)
        result_.property = result_.found->fault.property;
      if (!result_.found && result_.property == "termination")
        doubt("a state seemed stuck, but no run replays that");
      else if (!result_.found &&
               std::ranges::count(own_properties(), result_.property, &own_property::name) > 0)
        doubt(result_.property + " seemed false, but no run replays that");
    }
    return true;
  } catch (const local_space::early_messages_matter&) {
    trusted_ = trust::ignoring;
    return false;
  }

  const scenario& bare_;
  const exhaustive_options& options_;
  exhaustive_result& result_;
  trust trusted_;
  std::set<std::string> branches_;
  bool somebody_decides_ = false;
};

} // namespace

exhaustive_result search_exhaustively(const scenario& base, const exhaustive_options& options) {
  const auto bare = bare_form_of(base);
  exhaustive_result result{.not_searched = gaps_of(base.plan, options.rounds)};
  whole_search search{bare, options, result};
  search.run();
  if (result.overall == verdict::holds)
    search.doubt(objection_to_oracles(
        base, [&] { return options.interrupt && options.interrupt(result.states); }));
  return result;
}

} // namespace homonym
