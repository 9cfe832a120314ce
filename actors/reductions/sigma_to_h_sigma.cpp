#include <algorithm>

#include <homonym/internal/actors/reductions/sigma_to_h_sigma.hpp>

namespace homonym {
namespace {

void adopt_quorum(const multiset& q, h_sigma_output& output, effects& out) {
  if (std::ranges::find(output.h_quora, q, &h_quorum::ids) != output.h_quora.end())
    return;
  output.h_quora.push_back({q, q});
  out.publish(output);
}

} // namespace

sigma_to_h_sigma_known::sigma_to_h_sigma_known(identifier id, multiset membership)
    : output_{{}, label_set{label_family{std::move(id), std::move(membership)}}} {}

void sigma_to_h_sigma_known::on(start, effects& out) {
  out.publish(output_);
}

void sigma_to_h_sigma_known::on(const sigma_output& input, effects& out) {
  adopt_quorum(input.trusted, output_, out);
}

void sigma_to_h_sigma::on(start, effects& out) {
  on(timeout{}, out);
}

void sigma_to_h_sigma::on(timeout, effects& out) {
  out.broadcast(msg::ident{id_});
  out.set_timer(period_);
}

void sigma_to_h_sigma::on(const sigma_output& input, effects& out) {
  adopt_quorum(input.trusted, output_, out);
}

void sigma_to_h_sigma::on(const msg::ident& heard, effects& out) {
  if (mship_.multiplicity(heard.id) > 0)
    return;
  mship_.add(heard.id);
  out.update(output_, h_sigma_output{output_.h_quora, label_set{label_family{id_, mship_}}});
}

} // namespace homonym
