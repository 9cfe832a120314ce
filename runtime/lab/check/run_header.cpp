#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/lab/check/run_header.hpp>

namespace homonym {
namespace {

template <class... Kinds>
bool is_one_of(const event& happened) {
  return (std::holds_alternative<Kinds>(happened.what) || ...);
}

} // namespace

std::map<detector_class, layer_index> run_header::highest_layers() const {
  std::map<detector_class, layer_index> highest;
  for (layer_index layer = 0; layer < detectors.size(); ++layer)
    for (const auto of : detectors[layer].gives)
      highest[of] = layer;
  return highest;
}

std::string run_header::objection_to(const event& happened) const {
  using namespace events;
  const bool general =
      is_one_of<partitioned, healed, stabilized, assumption_broken, ended>(happened);
  if (general && happened.process != 0)
    return "process: this event concerns the whole run";
  if ((happened.process == 0 && !general) || happened.process > ids.size())
    return fmt::format("process: expected a number from 1 to {}", ids.size());
  if (is_one_of<proposed, decided>(happened) && !has_consensus())
    return "the first line says that this run has no consensus";
  if (const auto* shown = std::get_if<state_reached>(&happened.what))
    if (shown->layer >= detectors.size() + (has_consensus() ? 1 : 0))
      return fmt::format("layer: the first line has no layer {}", shown->layer);
  if (const auto* output = std::get_if<published>(&happened.what))
    if (output->layer >= detectors.size() ||
        std::ranges::count(detectors[output->layer].gives, class_of(output->output)) == 0)
      return fmt::format("layer: the first line has no layer {} that gives {}", output->layer,
                         name_of(class_of(output->output)));
  return {};
}

} // namespace homonym
