#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/lab/summary/run_summary.hpp>

namespace homonym {

run_summary::run_summary(run_header header, const world* plan)
    : header_(std::move(header)), highest_layers_(header_.highest_layers()),
      story_(header_.ids.size(), highest_layers_), processes_(header_.ids.size()) {
  if (plan != nullptr)
    unplayed_.emplace(*plan);
}

std::vector<std::string> run_summary::never_happened() const {
  return unplayed_ ? unplayed_->describe(last_time_) : std::vector<std::string>{};
}

void run_summary::observe(const event& happened) {
  constexpr std::size_t most_assumptions = 64;
  last_time_ = happened.time;
  story_.observe(happened);
  if (unplayed_)
    unplayed_->observe(happened);
  const auto process = [&]() -> process_summary& { return processes_[happened.process]; };
  std::visit(overloaded{
                 [&](const events::proposed& what) {
                   if (what.key.text.empty())
                     process().proposed = what.proposal;
                 },
                 [&](const events::crashed&) { process().crashed_at = happened.time; },
                 [&](const events::restarted&) { process().crashed_at.reset(); },
                 [&](const events::decided& what) {
                   if (!what.key.text.empty()) {
                     process().named_decisions[what.key] = what.decision;
                     return;
                   }
                   process().decided = what;
                   process().decided_at = happened.time;
                 },
                 [&](const events::published& what) {
                   process().stable_since = happened.time;
                   if (highest_layers_.at(class_of(what.output)) == what.layer)
                     process().outputs[class_of(what.output)] = what;
                 },
                 [&](const events::state_reached& what) {
                   process().states[what.layer] = what.state.text;
                 },
                 [&](const events::assumption_broken& what) {
                   if (broken_.size() < most_assumptions)
                     broken_.push_back(what);
                 },
                 [&](const events::ended& what) { ended_ = what; },
                 [](const auto&) {},
             },
             happened.what);
}

} // namespace homonym
