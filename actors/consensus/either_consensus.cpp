#include <homonym/internal/actors/consensus/either_consensus.hpp>

namespace homonym {

void either_consensus::on(const proposal& proposed, effects& out) {
  if (!std::exchange(has_proposed_, true))
    held_back_ = proposed.proposed;
  begin_if_chosen(out);
}

void either_consensus::on(const either_omega_output& leader, effects& out) {
  if (leader.as_a_omega && over_a_omega_) {
    over_h_omega_.reset();
    over_a_omega_->on(*leader.as_a_omega, out);
  } else if (leader.as_h_omega && over_h_omega_) {
    over_a_omega_.reset();
    over_h_omega_->on(*leader.as_h_omega, out);
  }
  begin_if_chosen(out);
}

void either_consensus::begin_if_chosen(effects& out) {
  if (!held_back_ || (over_a_omega_ && over_h_omega_))
    return;
  out.note(over_a_omega_ ? "as-a-omega" : "as-h-omega", 0);
  on<proposal>({*std::exchange(held_back_, bottom)}, out);
}

void either_consensus::on(const msg::decide& heard, effects& out) {
  // Task T2 is the same in both.
  if (over_h_omega_)
    over_a_omega_.reset();
  has_proposed_ = true;
  held_back_ = bottom;
  on<msg::decide>(heard, out);
}

} // namespace homonym
