#include <homonym/internal/actors/reductions/ap_reductions.hpp>

namespace homonym {

void ap_to_hp::on(const ap_output& input, effects& out) {
  out.update(output_, hp_output{multiset::repeated(id_, input.anap)});
}

void ap_to_h_sigma::on(const ap_output& input, effects& out) {
  const auto counted = multiset::repeated(id_, input.anap);
  if (output_.h_labels.contains(counted))
    return;
  output_.h_labels = output_.h_labels.with(counted);
  output_.h_quora.push_back({counted, counted});
  out.publish(output_);
}

} // namespace homonym
