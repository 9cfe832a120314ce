#include <algorithm>

#include <homonym/internal/actors/reductions/sigma_to_a_sigma.hpp>

namespace homonym {

void sigma_to_a_sigma::on(start, effects& out) {
  on(timeout{}, out);
}

void sigma_to_a_sigma::on(timeout, effects& out) {
  if (own_)
    out.broadcast(*own_);
  out.set_timer(period_);
}

void sigma_to_a_sigma::on(const sigma_output& input, effects& out) {
  own_ = {input.trusted};
  // In AΣ, a process knows only of quorums that it is in.
  if (own_->ids.multiplicity(id_) == 0)
    own_->ids.add(id_);
  on(*own_, out);
}

void sigma_to_a_sigma::on(const msg::quorum& heard, effects& out) {
  a_quorum pair{heard.ids, heard.ids.size()};
  if (heard.ids.multiplicity(id_) == 0 || std::ranges::count(output_.a_sigma, pair) > 0)
    return;
  output_.a_sigma.push_back(std::move(pair));
  out.publish(output_);
}

} // namespace homonym
