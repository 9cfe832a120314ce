#include <algorithm>
#include <limits>

#include <homonym/internal/actors/reductions/h_sigma_to_sigma.hpp>

namespace homonym {

// Task T1

void h_sigma_to_sigma::on(start, effects& out) {
  on(timeout{}, out);
}

void h_sigma_to_sigma::on(timeout, effects& out) {
  out.broadcast(msg::labels{id_, d_.h_labels});
  const multiset* best = nullptr;
  for (const auto& quorum : d_.h_quora)
    if (is_candidate(quorum) && (best == nullptr || worst_rank(quorum.ids) < worst_rank(*best)))
      best = &quorum.ids;
  if (best != nullptr)
    out.update(output_, sigma_output{*best});
  out.set_timer(period_);
}

bool h_sigma_to_sigma::is_candidate(const h_quorum& quorum) const {
  return std::ranges::all_of(quorum.ids, [&](const multiset::entry& member) {
    const auto known = labels_of_.find(member.first);
    return member.second == 1 && known != labels_of_.end() && known->second.contains(quorum.name);
  });
}

std::size_t h_sigma_to_sigma::worst_rank(const multiset& ids) const {
  std::size_t worst = 0;
  for (const auto& [id, times] : ids) {
    const auto ranked = rank_.find(id);
    if (ranked == rank_.end())
      return std::numeric_limits<std::size_t>::max();
    worst = std::max(worst, ranked->second);
  }
  return worst;
}

void h_sigma_to_sigma::on(const h_sigma_output& input, effects& /*out*/) {
  d_ = input;
}

void h_sigma_to_sigma::on(const xi_output& input, effects& /*out*/) {
  rank_.clear();
  for (const auto& id : input.alive)
    rank_.emplace(id, rank_.size() + 1);
}

// Task T2

void h_sigma_to_sigma::on(const msg::labels& heard, effects& /*out*/) {
  // A process's labels only grow, so the union of its messages is the largest of them.
  auto& known = labels_of_[heard.id];
  if (heard.held.includes(known))
    known = heard.held;
}

} // namespace homonym
