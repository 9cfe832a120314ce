#include <utility>

#include <homonym/internal/actors/detectors/ident_detector.hpp>

namespace homonym {

void ident_detector::on(start, effects& out) {
  out.broadcast(msg::ident{id_});
}

void ident_detector::on(const msg::ident& heard, effects& /*out*/) {
  heard_.push_back(heard.id);
}

void ident_detector::on(step_end, effects& out) {
  const multiset mset{std::exchange(heard_, {})};
  if (!output_.h_labels.contains(mset)) {
    output_.h_quora.push_back({mset, mset});
    output_.h_labels = output_.h_labels.with(mset);
    out.publish(output_);
  }
  out.broadcast(msg::ident{id_});
}

} // namespace homonym
