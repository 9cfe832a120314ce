#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_algorithm.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_forms.hpp>

namespace homonym {

plugin_algorithm::plugin_algorithm(plugin_program& program, const catalog_entry& entry,
                                   const identifier& id, std::size_t n, duration period)
    : program_(&program), entry_(&entry),
      opening_(fmt::format(R"({{"algorithm":"{}","id":{},{}"period_ms":{},"state":)", entry.name,
                           nlohmann::json(id.text.view()).dump(),
                           n > 0 ? fmt::format(R"("n":{},)", n) : "", in_milliseconds(period))) {}

void plugin_algorithm::on(const proposal& proposed, effects& out) {
  if (!is_consensus() || has_decided_)
    return;
  enter_round(1, out);
  step(fmt::format(R"({{"type":"proposal","value":{}}})",
                   nlohmann::json(proposed.proposed.text.view()).dump()),
       out);
}

void plugin_algorithm::on(const msg::plugin& heard, effects& out) {
  if (heard.algorithm == entry_->name)
    step(fmt::format(R"({{"type":"message","message":{}}})", heard.body.text.view()), out);
}

void plugin_algorithm::on(const msg::decide& heard, effects& out) {
  if (!is_consensus() || has_decided_)
    return;
  out.note("relay-decide", round_);
  decide(heard.decided, out);
  out.show(state_);
}

void plugin_algorithm::read(const detector_output& output, effects& out) {
  auto event = output_as_told(output);
  event["type"] = "output";
  step(event.dump(), out);
}

void plugin_algorithm::step(std::string_view event, effects& out) {
  if (has_decided_)
    return;
  const auto answer =
      program_->ask(fmt::format(R"({}{},"event":{}}})", opening_.view(), state_.text.view(), event),
                    [this](const nlohmann::json& given) { return read_step(given, *entry_); });
  for (const auto& each : answer->done) {
    std::visit(overloaded{[&](const message& sent) {
                            if (has_decided_)
                              return;
                            if (is_consensus())
                              enter_round(round_of(sent).value_or(1), out);
                            out.broadcast(sent);
                          },
                          [&](timer_request timer) { out.set_timer(timer.after); },
                          [&](const detector_output& output) { out.publish(output); },
                          [&](const decision& made) { decide(made.decided, out); },
                          [&](const branch_taken& branch) { out.note(branch.name, round_); },
                          [](const state_shown&) {}},
               each.what);
  }
  state_ = answer->state;
  out.show(state_);
}

void plugin_algorithm::enter_round(round_number round, effects& out) {
  if (round <= round_)
    return;
  round_ = round;
  out.note(round == 1 ? "round" : "later-round", round);
}

/// A second decision in one step is passed on too, for the checker to see.
void plugin_algorithm::decide(const value& decided, effects& out) {
  if (!std::exchange(has_decided_, true))
    out.broadcast(msg::decide{decided});
  out.decide(decided, round_);
}

} // namespace homonym
