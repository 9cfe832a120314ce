#pragma once

#include <tuple>
#include <vector>

#include <homonym/internal/actors/process/catalog.hpp>

namespace homonym {

/// The algorithms of one process. A layer reads each class that it needs from the nearest layer
/// below that gives it. Every call returns the effects of all layers, in program order.
class algorithm_stack {
public:
  algorithm_stack(const identifier& id, const stack_plan& plan, const algorithm_settings& settings);

  std::vector<effect> receive(const message& heard);

  /// Gives `event` to every layer, from the bottom up.
  std::vector<effect> prompt_all(const prompt& event);

  std::vector<effect> expire_timer(layer_index layer);

  /// Publishes `output` on behalf of the oracle at `layer`.
  std::vector<effect> read_oracle(layer_index layer, detector_output output);

  bool operator==(const algorithm_stack&) const = default;
  auto state() const { return std::tie(layers_); }

private:
  template <class Event>
  void run_layer(layer_index layer, const Event& event, std::vector<effect>& list);

  /// Hands the outputs in `list` to the layers that read them.
  void pass_up(std::vector<effect>& list);

  stack_plan plan_;
  std::vector<algorithm> layers_;
};

} // namespace homonym
