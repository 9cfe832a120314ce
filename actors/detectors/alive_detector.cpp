#include <algorithm>

#include <homonym/internal/actors/detectors/alive_detector.hpp>

namespace homonym {

void alive_detector::on(start, effects& out) {
  on(timeout{}, out);
}

void alive_detector::on(timeout, effects& out) {
  // The list moves with every message. Showing it once a period spares n copies of it.
  out.update(output_, xi_output{alive_});
  out.broadcast(msg::alive{id_});
  out.set_timer(period_);
}

void alive_detector::on(const msg::alive& heard, effects& /*out*/) {
  const auto place = std::ranges::find(alive_, heard.id);
  if (place != alive_.end())
    alive_.erase(place);
  alive_.insert(alive_.begin(), heard.id);
}

} // namespace homonym
