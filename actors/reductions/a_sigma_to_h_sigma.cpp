#include <algorithm>

#include <homonym/internal/actors/reductions/a_sigma_to_h_sigma.hpp>

namespace homonym {

void a_sigma_to_h_sigma::on(const a_sigma_output& input, effects& out) {
  auto next = output_;
  for (const auto& [x, y] : input.a_sigma) {
    auto pair = std::ranges::find(next.h_quora, x, &h_quorum::name);
    if (pair == next.h_quora.end()) {
      pair = next.h_quora.insert(pair, {x, {}});
      next.h_labels = next.h_labels.with(x);
    }
    pair->ids = multiset::repeated(id_, y);
  }
  out.update(output_, std::move(next));
}

} // namespace homonym
