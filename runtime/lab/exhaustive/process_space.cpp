#include <algorithm>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/exhaustive/process_space.hpp>

namespace homonym {
namespace {

void append(std::vector<effect>& done, std::vector<effect> more) {
  std::ranges::move(more, std::back_inserter(done));
}

} // namespace

std::vector<effect> give(algorithm_stack& stack, const process_space::signal& given) {
  return std::visit(
      overloaded{
          [&](const message& heard) { return stack.receive(heard); },
          [&](const oracle_reading& read) { return stack.read_oracle(read.layer, read.output); },
          [&](timer_expired timer) { return stack.expire_timer(timer.layer); }},
      given);
}

std::vector<effect> boot(algorithm_stack& stack, process_number process, const world& plan,
                         const search_case& searched) {
  auto done = stack.prompt_all(start{});
  if (searched.story)
    append(done, stack.read_oracle(searched.h_sigma_layer, searched.story->at(process, {})));
  for (const auto& planned : plan.proposals)
    if (planned.process == process)
      append(done, stack.prompt_all(proposal{planned.proposed, planned.key}));
  return done;
}

process_space::process_space(const world& plan, const search_case& searched, trust trusted)
    : plan_(plan), case_(searched), trusted_(trusted) {
  bundle({}); // So that 0 is the empty one.
  for (const auto& source : searched.leaders)
    for (auto& reading : source.all_readings(plan.settings.membership))
      ever_possible_.push_back(number_of(std::move(reading)));
  if (plan.consensus()->takes_any_timing)
    ever_possible_.push_back(number_of(timer_expired{plan.stack.size() - 1}));
  const auto stages = searched.story ? searched.story->quora.size() : 0;
  for (std::size_t both = 1; both < stages * stages; ++both)
    ever_possible_.push_back(number_of(h_sigma_stage{static_cast<std::uint8_t>(both / stages),
                                                     static_cast<std::uint8_t>(both % stages)}));
}

process_space::input_id process_space::number_of(input given) {
  const auto [number, is_new] = inputs_.add(std::move(given));
  if (!is_new)
    return number;
  auto& facts = about_inputs_.emplace_back();
  const auto* body = std::get_if<message>(&inputs_[number]);
  if (const auto round = body != nullptr ? round_of(*body) : std::nullopt)
    facts.of = {*round, std::max(kind_of(*body), message_kind::ph0)};
  if (const auto* first = std::get_if<msg::ph1>(body))
    facts.sub_round = first->sub_round;
  if (const auto* second = std::get_if<msg::ph2>(body))
    facts.sub_round = second->sub_round;
  return number;
}

process_space::process_id process_space::number_of(process_state state) {
  const auto [number, is_new] = processes_.add(std::move(state));
  if (const auto& added = processes_[number]; is_new)
    about_processes_.push_back({added.last_sent ? about_inputs_[*added.last_sent].of : phase{},
                                added.fate != fate::followed});
  return number;
}

process_number process_space::role_of(process_number process) const {
  const auto proposes = [this](process_number each) {
    return std::ranges::count(plan_.proposals, each, &proposal_plan::process) > 0;
  };
  process_number first = 1;
  while (plan_.processes[first].id != plan_.processes[process].id ||
         proposes(first) != proposes(process) ||
         (case_.story && case_.story->labels[first] != case_.story->labels[process]))
    ++first;
  return first;
}

process_space::reaction process_space::begin(process_number process) {
  process_state state{{plan_.processes[process].id, plan_.stack, plan_.settings}, role_of(process)};
  if (trusted_ != trust::as_the_paper)
    state.readings.resize(plan_.stack.size(), UINT32_MAX);
  for (const auto& planned : plan_.proposals)
    if (planned.process == process && !own_properties().empty())
      state.proposed = planned.proposed;
  const auto done = boot(state.stack, process, plan_, case_);
  return absorb(std::move(state), done);
}

process_space::reaction process_space::absorb(process_state state,
                                              const std::vector<effect>& done) {
  std::vector<input_id> sent;
  const auto decided_before = state.decisions.size();
  for (const auto& each : done) {
    if (const auto* shown = std::get_if<state_shown>(&each.what);
        shown != nullptr && !own_properties().empty())
      state.shown = shown->state.text;
    if (state.round > case_.rounds)
      continue;
    if (const auto* body = std::get_if<message>(&each.what)) {
      // Its first message of the next round may still end this round for others.
      state.last_sent = sent.emplace_back(number_of(*body));
      state.round = std::max(state.round, round_of(*body).value_or(0));
    } else if (const auto* made = std::get_if<decision>(&each.what)) {
      state.decisions.push_back(made->decided);
    } else if (const auto* branch = std::get_if<branch_taken>(&each.what)) {
      branches_.emplace(branch->name);
    } else if (std::holds_alternative<timer_request>(each.what) &&
               !plan_.consensus()->takes_any_timing) {
      throw input_error{
          "--exhaustive has no clock, and this algorithm sets a timer; leave --exhaustive out"};
    }
  }
  const bool is_silent = sent.empty() && state.decisions.size() == decided_before;
  // Once it has decided, a plug-in gets no more events. For ours, the case with a fixed HΣ has
  // shown that they do nothing more.
  const bool has_finished =
      !state.decisions.empty() &&
      (plan_.consensus()->is_plugged_in ||
       (trusted_ == trust::as_the_paper && case_.story && case_.story->changes()));
  if (has_finished && own_properties().empty())
    state.round = 0;
  if (has_finished || state.round > case_.rounds) {
    state.stack = {{}, {}, {}};
    state.stage = {};
    state.readings.clear();
    state.fate = has_finished ? fate::finished : fate::past_the_bound;
  }
  return {number_of(std::move(state)), bundle(std::move(sent)), is_silent};
}

std::vector<process_space::signal> process_space::spelled_out(process_id process,
                                                              input_id given) const {
  using signals = std::vector<signal>;
  const auto& state = processes_[process];
  if (state.fate != fate::followed)
    return {};
  return std::visit(
      overloaded{[&](h_sigma_stage to) {
                   const auto& story = case_.story.value();
                   if (to == state.stage || to.labels < state.stage.labels ||
                       to.quora < state.stage.quora || to.labels >= story.labels[state.role].size())
                     return signals{};
                   return signals{oracle_reading{case_.h_sigma_layer, story.at(state.role, to)}};
                 },
                 [&](const oracle_reading& read) {
                   if (trusted_ != trust::as_the_paper)
                     return signals{read};
                   // A reading can come again at any moment, so no state has to remember it.
                   // In Phase 1, nobody asks for one.
                   if (about_processes_[process].in.second == message_kind::ph1)
                     return signals{};
                   return signals{
                       read, std::ranges::find(case_.leaders, read.layer, &leader_source::layer)
                                 ->names_nobody()};
                 },
                 [](const auto& plain) { return signals{plain}; }},
      inputs_[given]);
}

process_space::reaction process_space::work_out(process_id process, input_id given) {
  const auto signals = spelled_out(process, given);
  if (signals.empty())
    return {process};
  auto state = processes_[process];
  if (const auto* stage = std::get_if<h_sigma_stage>(&inputs_[given]))
    state.stage = *stage;
  if (const auto* read = std::get_if<oracle_reading>(&inputs_[given]);
      read != nullptr && !state.readings.empty() &&
      std::exchange(state.readings[read->layer], given) == given)
    return {process};
  std::vector<effect> done;
  for (const auto& each : signals)
    append(done, give(state.stack, each));
  auto outcome = absorb(std::move(state), done);
  outcome.given = given;
  return outcome;
}

process_space::reaction process_space::react(process_id process, input_id heard) {
  if (about_processes_[process].is_retired)
    return {process};
  for (const auto& known : about_processes_[process].to_messages)
    if (known.given == heard)
      return known;
  const auto outcome = work_out(process, heard);
  return about_processes_[process].to_messages.emplace_back(outcome);
}

std::span<const process_space::reaction> process_space::spontaneous(process_id process) {
  if (const auto& known = about_processes_[process].spontaneous)
    return *known;
  std::vector<reaction> found;
  for (const auto given : ever_possible_)
    if (const auto outcome = work_out(process, given);
        !outcome.is_silent || outcome.process != process)
      found.push_back(outcome);
  return about_processes_[process].spontaneous.emplace(std::move(found));
}

bool process_space::drops(process_id process, input_id heard) {
  if (about_processes_[process].is_retired)
    return true;
  const auto outcome = react(process, heard);
  return trusted_ != trust::nothing && outcome.is_silent && outcome.process == process;
}

bool process_space::takes(process_id process, input_id heard) {
  if (trusted_ == trust::as_the_paper && about_inputs_[heard].of > about_processes_[process].in)
    return !react(process, heard).is_silent;
  if (trusted_ == trust::later_rounds && about_inputs_[heard].of.first > processes_[process].round)
    return !react(process, heard).is_silent;
  return !drops(process, heard);
}

std::vector<process_space::input_id> process_space::put_off(process_id process,
                                                            std::vector<input_id> pending) {
  std::erase_if(pending, [&](input_id heard) {
    return trusted_ != trust::later_rounds || drops(process, heard) || takes(process, heard);
  });
  return pending;
}

bool process_space::put_off_are_idle(process_id process, const std::vector<input_id>& early) {
  return std::ranges::all_of(early, [&](input_id heard) {
    const auto outcome = react(process, heard);
    process = outcome.process;
    return outcome.is_silent;
  });
}

bool process_space::put_off_can_follow(process_id process, const std::vector<input_id>& early,
                                       input_id given) {
  auto informed = process;
  for (const auto heard : early)
    informed = react(informed, heard).process;
  const auto goal = work_out(informed, given);
  std::set<std::tuple<process_id, bundle_id, std::size_t>> tried;
  // An output may have to hold the process back first, until those messages have come.
  std::vector starts{process};
  for (const auto& each : spontaneous(process))
    if (each.is_silent)
      starts.push_back(each.process);
  return std::ranges::any_of(starts, [&](process_id start) {
    tried.clear();
    return can_end_as(work_out(start, given), early, goal.process, bundles_[goal.sent], tried);
  });
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each message or output.
bool process_space::can_end_as(const reaction& last, const std::vector<input_id>& left,
                               process_id goal, std::span<const input_id> to_send,
                               std::set<std::tuple<process_id, bundle_id, std::size_t>>& tried) {
  constexpr std::size_t most_tries = 10'000;
  const auto& sent = bundles_[last.sent];
  if (sent.size() > to_send.size() || !std::ranges::equal(sent, to_send.first(sent.size())))
    return false;
  to_send = to_send.subspan(sent.size());
  if (last.process == goal && to_send.empty() &&
      std::ranges::all_of(left, [&](input_id heard) { return drops(goal, heard); }))
    return true;
  if (tried.size() > most_tries ||
      !tried.emplace(last.process, bundle(left), to_send.size()).second)
    return false;
  for (std::size_t next = 0; next < left.size(); ++next) {
    auto others = left;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(next));
    if (can_end_as(react(last.process, left[next]), others, goal, to_send, tried))
      return true;
  }
  const auto outputs = spontaneous(last.process);
  for (const auto& each : std::vector(outputs.begin(), outputs.end()))
    if (can_end_as(each, left, goal, to_send, tried))
      return true;
  return false;
}

bool process_space::is_behind(process_id one, process_id other) const {
  return !about_processes_[one].is_retired && about_processes_[one].in < about_processes_[other].in;
}

process_space::process_id process_space::after_crash(process_id process,
                                                     std::optional<input_id> last_sent) {
  const auto& before = processes_[process];
  return number_of(process_state{.stack = {{}, {}, {}},
                                 .role = before.role,
                                 .decisions = before.decisions,
                                 .last_sent = last_sent,
                                 .fate = fate::crashed,
                                 .proposed = before.proposed});
}

bool process_space::is_unrelated(input_id heard, bundle_id taken) const {
  const auto own = about_inputs_[heard].sub_round;
  return trusted_ == trust::as_the_paper && own != 0 &&
         std::ranges::any_of(bundles_[taken], [&](input_id other) {
           return about_inputs_[other].sub_round != 0 && about_inputs_[other].sub_round != own;
         });
}

bool process_space::may_lead_to(process_id from, process_id to) const {
  const auto& one = processes_[from];
  const auto& other = processes_[to];
  return one.stage.labels <= other.stage.labels && one.stage.quora <= other.stage.quora &&
         one.decisions == other.decisions && one.last_sent == other.last_sent;
}

process_space::bundle_id process_space::bundle_with(bundle_id bundled, input_id added) {
  const auto [known, is_new] = larger_bundles_.try_emplace(pair_key(bundled, added));
  if (is_new) {
    auto larger = bundles_[bundled];
    larger.insert(std::ranges::upper_bound(larger, added), added);
    known->second = bundle(std::move(larger));
  }
  return known->second;
}

bool process_space::ignoring_lasts() {
  std::set<std::pair<process_id, input_id>> dropped;
  for (process_id process = 0; process < processes_.size(); ++process)
    for (const auto& known : about_processes_[process].to_messages)
      if (known.is_silent && known.process == process)
        dropped.emplace(process, known.given);
  for (std::vector unchecked(dropped.begin(), dropped.end()); !unchecked.empty();) {
    const auto [process, heard] = unchecked.back();
    unchecked.pop_back();
    if (!drops(process, heard))
      return false;
    auto reactions = about_processes_[process].to_messages;
    if (const auto& more = about_processes_[process].spontaneous)
      reactions.insert(reactions.end(), more->begin(), more->end());
    for (const auto& next : reactions)
      if (dropped.emplace(next.process, heard).second)
        unchecked.emplace_back(next.process, heard);
  }
  return true;
}

} // namespace homonym
