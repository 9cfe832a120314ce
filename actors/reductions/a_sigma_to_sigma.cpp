#include <homonym/internal/actors/reductions/a_sigma_to_sigma.hpp>

namespace homonym {

void a_sigma_to_sigma::on(start, effects& out) {
  on(timeout{}, out);
}

void a_sigma_to_sigma::on(timeout, effects& out) {
  std::vector<label> held;
  std::optional<multiset> best;
  for (const auto& [x, y] : d_.a_sigma) {
    held.push_back(x);
    auto holders = directory_.holders_of(x);
    if (holders.size() < y)
      continue;
    holders.resize(y);
    if (multiset quorum{std::move(holders)};
        !best || directory_.worst_rank(quorum) < directory_.worst_rank(*best))
      best = std::move(quorum);
  }
  out.broadcast(msg::labels{id_, label_set{std::move(held)}});
  if (best)
    out.update(output_, sigma_output{std::move(*best)});
  out.set_timer(period_);
}

} // namespace homonym
