#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/scenario/assumptions.hpp>

namespace homonym {
namespace {

/// Collects the features of a scenario that speak against one assumption.
class objections {
public:
  objections& add(bool applies, std::string reason) {
    if (applies)
      reasons_.push_back(std::move(reason));
    return *this;
  }

  void report(std::string name, std::string_view claim,
              std::vector<events::assumption_broken>& broken) const {
    if (!reasons_.empty())
      broken.push_back(
          {std::move(name), fmt::format("{}, but {}", claim, fmt::join(reasons_, " and "))});
  }

private:
  std::vector<std::string> reasons_;
};

/// What the network of a scenario does to the messages of one algorithm.
class treatment {
public:
  treatment(const world& plan, const catalog_entry& layer) : plan_(plan), network_(plan.network) {
    for (const auto& rule : plan.links)
      if (rule.only_kind ? layer.sends_kind(rule.only_kind->kind()) : !layer.sends.empty())
        rules_.push_back(&rule);
    for (const auto& move : plan.moves)
      loses_by_a_move_ |= move.kind == move_kind::lose && layer.sends_kind(move.message.kind());
  }

  bool ever_loses() const {
    return loses_by_a_move_ || network_.loss > 0 ||
           (has_early_period() && network_.early_loss > 0) ||
           std::ranges::any_of(rules_, [](const auto* rule) { return rule->loss > 0; });
  }

  /// The worst rate of loss that never lets up.
  double lasting_loss() const {
    auto worst = network_.loss;
    for (const auto* rule : rules_)
      if (rule->active.until == never)
        worst = std::max(worst, rule->loss.value_or(0));
    return worst;
  }

  duration longest_delay() const {
    auto longest = network_.delay.greatest;
    if (has_early_period())
      longest = std::max(longest, network_.early_delay.greatest);
    for (const auto* rule : rules_)
      longest = std::max(longest, rule->delay.value_or(delay_range{}).greatest);
    const auto slowest = std::ranges::max(plan_.processes, {}, &process_plan::slowness_percent);
    return longest * slowest.slowness_percent / 100;
  }

  bool repeats() const { return !network_.reliable && plan_.repeats_messages(); }
  bool unbounded() const { return network_.timing == timing_model::asynchronous; }

  bool starts_late() const {
    return std::ranges::max(plan_.processes, {}, &process_plan::start).start > duration{} ||
           std::ranges::any_of(plan_.pauses,
                               [](const auto& pause) { return pause.active.from == duration{}; });
  }

  bool stays_cut() const {
    return std::ranges::any_of(plan_.partitions,
                               [](const auto& cut) { return cut.active.until == never; });
  }

private:
  bool has_early_period() const { return network_.stabilizes_at > duration{}; }

  const world& plan_;
  const network_plan& network_;
  std::vector<const link_rule*> rules_;
  bool loses_by_a_move_ = false;
};

void check_layer(const world& plan, const catalog_entry& layer,
                 std::vector<events::assumption_broken>& broken) {
  const treatment links{plan, layer};
  const std::string repeats = "messages are duplicated with the link layer off";
  objections found;
  if (layer.timing == timing_need::synchrony) {
    found.add(links.unbounded(), "the network is asynchronous")
        .add(links.longest_delay() > plan.network.step,
             fmt::format("a message can take {}", exact_duration(links.longest_delay())))
        .add(links.ever_loses(), "messages are lost")
        .add(links.repeats(), repeats)
        .add(!plan.partitions.empty(), "the network is partitioned")
        .add(!plan.pauses.empty(), "a process pauses")
        .add(links.starts_late(), "a process starts late")
        .report("synchrony",
                fmt::format("{} needs every process to hear every other in each step of {}",
                            layer.name, exact_duration(plan.network.step)),
                broken);
  } else if (layer.timing == timing_need::partial_synchrony &&
             layer.role != algorithm_role::consensus) {
    found.add(links.unbounded(), "the network is asynchronous")
        .add(links.lasting_loss() > 0, "messages go on being lost")
        .add(links.repeats(), repeats)
        .add(links.stays_cut(), "a partition never heals")
        .report("partial-synchrony",
                fmt::format("{} needs links that are timely in the end", layer.name), broken);
  } else if (!layer.sends.empty()) {
    // The link layer makes up for what consensus loses, but not for delays without a bound.
    objections{}
        .add(layer.timing == timing_need::partial_synchrony && links.unbounded(),
             "the network is asynchronous")
        .report("partial-synchrony",
                fmt::format("{} needs delays that are bounded in the end", layer.name), broken);
    const bool unaided = layer.role == algorithm_role::consensus && !plan.network.reliable;
    const bool drops = links.ever_loses() || links.starts_late() || !plan.partitions.empty();
    found.add(links.stays_cut(), "a partition never heals")
        .add(links.lasting_loss() >= 1, "a link loses everything")
        .add(unaided && drops, "messages are lost with the link layer off")
        .add(unaided && links.repeats(), repeats)
        .report("reliable-links", fmt::format("{} needs reliable links", layer.name), broken);
  }
}

bool counts_to_alpha(const world& plan) {
  return plan.consensus() != nullptr && plan.consensus()->counts_to_alpha();
}

} // namespace

std::vector<events::assumption_broken> assumptions_broken_by(const world& plan) {
  std::vector<events::assumption_broken> broken;
  for (const auto* layer : plan.stack)
    check_layer(plan, *layer, broken);
  if (counts_to_alpha(plan) && 2 * plan.settings.alpha <= plan.processes.size())
    broken.push_back({"alpha-is-majority",
                      fmt::format("majority needs alpha to be more than half of the processes, but "
                                  "it is {} of {}",
                                  plan.settings.alpha, plan.processes.size())});
  if (plan.consensus() != nullptr && plan.has_restarts() && !plan.storage.keeps_votes)
    broken.push_back({"stable-storage", "a process that restarts must remember its votes, but this "
                                        "storage forgets them"});
  return broken;
}

std::vector<events::assumption_broken> assumptions_broken_by_crashes(const world& plan,
                                                                     const process_list& correct) {
  const auto n = plan.processes.size();
  const auto crashed = n - correct.size();
  if (crashed == n)
    return {{"one-correct", "every algorithm needs one correct process, but all crashed"}};
  if (counts_to_alpha(plan) && n - crashed < plan.settings.alpha)
    return {{"majority-correct",
             fmt::format("{} needs {} correct processes, but of {} only {} did not crash",
                         plan.consensus()->is_plugged_in ? plan.consensus()->name : "majority",
                         plan.settings.alpha, n, n - crashed)}};
  const auto is_correct = [&](const proposal_plan& each) {
    return std::ranges::binary_search(correct, each.process);
  };
  if (plan.consensus() != nullptr && std::ranges::none_of(plan.proposals, is_correct))
    return {{"correct-proposer", "consensus needs a correct process that proposes, but has none"}};
  return {};
}

} // namespace homonym
