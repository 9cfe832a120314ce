#include <algorithm>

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
    if (is_candidate(quorum) &&
        (best == nullptr || directory_.worst_rank(quorum.ids) < directory_.worst_rank(*best)))
      best = &quorum.ids;
  if (best != nullptr)
    out.update(output_, sigma_output{*best});
  out.set_timer(period_);
}

bool h_sigma_to_sigma::is_candidate(const h_quorum& quorum) const {
  return std::ranges::all_of(quorum.ids, [&](const multiset::entry& member) {
    return member.second == 1 && directory_.holds(member.first, quorum.name);
  });
}

void h_sigma_to_sigma::on(const h_sigma_output& input, effects& /*out*/) {
  d_ = input;
}

void h_sigma_to_sigma::on(const xi_output& input, effects& /*out*/) {
  directory_.rank_by(input);
}

// Task T2

void h_sigma_to_sigma::on(const msg::labels& heard, effects& /*out*/) {
  directory_.hear(heard);
}

} // namespace homonym
