#include <homonym/internal/runtime/lab/step/position.hpp>

namespace homonym {

position::position(const scenario& played) : summary(header_of(played, run_mode::simulated)) {
  judged = run_scenario(played, {.observers = {this, &summary}, .stops_after_moves = &waiting});
}

void position::observe(const event& happened) {
  processes.observe(happened);
  if (const auto* sent = std::get_if<events::broadcast>(&happened.what))
    numbers_.emplace(std::pair{happened.process, sent->serial}, numbers_.size() + 1);
  if (happened.process != 0)
    history.push_back(happened);
  else if (const auto* broken = std::get_if<events::assumption_broken>(&happened.what);
           broken != nullptr && broken->name == moves_assumption)
    obstacle = broken->detail;
}

} // namespace homonym
