#pragma once

#include <algorithm>
#include <numeric>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/cluster_plan.hpp>

namespace homonym {

/// Draws one `cluster_plan` from a seed. The order of its draws gives each seed its meaning.
class plan_drawing {
public:
  plan_drawing(std::uint64_t seed, trial_terms terms)
      : terms_(std::move(terms)), random_(hash_of(seed)), plan_{seed, terms_.size, terms_.disk} {}

  cluster_plan draw();

private:
  template <class T>
  T one_of(const std::vector<T>& choices) {
    return random_.pick(choices);
  }
  bool allows(fault_kind kind) const { return std::ranges::count(terms_.without, kind) == 0; }
  bool draws(fault_kind kind, double chance) { return allows(kind) && random_.chance(chance); }
  machine_index any_machine() { return random_.below(plan_.machines.size()); }
  std::string any_id() { return {static_cast<char>('a' + random_.below(identifiers_))}; }

  // In cluster_plan.cpp: the machines, and what the run is about.
  void draw_machines();
  void add_joiners(std::size_t count, duration latest);
  std::vector<machine_index> all_machines() const;
  void keep_only_the_first_voters();
  void draw_beginning();
  void draw_start_with_majority();
  void draw_late_seed();
  void draw_frozen_seed();
  void draw_many_sigterms();
  void draw_synchrony();
  void draw_copy();
  void draw_rebirth();
  void draw_upgrade();
  void draw_restore();
  void draw_legacy_of(const std::string& key);

  // In planned_faults.cpp.
  void draw_faults();
  duration any_moment();
  template <class Chosen>
  std::vector<directed_link> links_where(Chosen is_chosen, bool both_ways);
  std::vector<directed_link> draw_links(fault_kind kind);
  std::int64_t draw_amount(fault_kind kind);
  std::string other_id_for(machine_index renamed);
  void draw_fault(fault_kind kind);

  // In planned_sizes.cpp.
  void draw_changes_of_size();
  void draw_calm_resize();
  void draw_calm_scale_down();
  void add_joiners_of_any_size(std::size_t count, duration latest);

  // In planned_clients.cpp.
  std::string next_value(std::size_t bytes);
  void draw_requests(const std::string& key);
  void draw_flood();
  void draw_holders();

  trial_terms terms_;
  random_source random_;
  cluster_plan plan_;
  double share_that_lasts_ = 0;
  std::size_t identifiers_ = 1;
  std::size_t most_wipes_ = 0;
  std::size_t wipes_left_ = 0;
  bool has_rollout_ = false;
  std::size_t values_ = 0;
  std::vector<duration> moments_;
};

} // namespace homonym
