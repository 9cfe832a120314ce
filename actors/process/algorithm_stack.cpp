#include <homonym/internal/actors/process/algorithm_stack.hpp>

namespace homonym {

algorithm_stack::algorithm_stack(const identifier& id, const stack_plan& plan,
                                 const algorithm_settings& settings)
    : plan_(plan) {
  for (const auto* entry : plan)
    layers_.push_back(entry->make(id, settings));
}

template <class Event>
void algorithm_stack::run_layer(layer_index layer, const Event& event, std::vector<effect>& list) {
  effects out{list, layer};
  layers_.at(layer).on(event, out);
}

std::vector<effect> algorithm_stack::receive(const message& heard) {
  std::vector<effect> list;
  for (layer_index layer = 0; layer < layers_.size(); ++layer)
    if (!plan_[layer]->sends.empty())
      run_layer(layer, heard, list);
  if (!list.empty())
    pass_up(list);
  return list;
}

std::vector<effect> algorithm_stack::prompt_all(const prompt& event) {
  std::vector<effect> list;
  for (layer_index layer = 0; layer < layers_.size(); ++layer)
    run_layer(layer, event, list);
  pass_up(list);
  return list;
}

std::vector<effect> algorithm_stack::expire_timer(layer_index layer) {
  std::vector<effect> list;
  run_layer(layer, prompt{timeout{}}, list);
  pass_up(list);
  return list;
}

std::vector<effect> algorithm_stack::read_oracle(layer_index layer, detector_output output) {
  std::vector<effect> list;
  effects{list, layer}.publish(std::move(output));
  pass_up(list);
  return list;
}

void algorithm_stack::pass_up(std::vector<effect>& list) {
  // The list grows as readers react, so neither iterators nor references into it last.
  for (std::size_t next = 0; next < list.size(); ++next) {
    if (!std::holds_alternative<detector_output>(list[next].what))
      continue;
    const auto output = std::get<detector_output>(list[next].what);
    for (auto above = list[next].layer + 1; above < layers_.size(); ++above) {
      if (plan_[above]->needs_class(class_of(output)))
        run_layer(above, output, list);
      if (plan_[above]->gives_class(class_of(output)))
        break;
    }
  }
}

} // namespace homonym
