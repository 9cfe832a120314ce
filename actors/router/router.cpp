#include <algorithm>

#include <homonym/actors/router/router.hpp>
#include <homonym/messages/overloaded.hpp>

namespace homonym {
namespace {

constexpr duration review_interval = std::chrono::milliseconds{50};
constexpr std::uint64_t landings_between_interrupts = 1U << 16U;

} // namespace

router::router(const world& plan, process_port& processes, supervisor& watcher)
    : plan_(plan), processes_(processes), watcher_(watcher),
      reports_traffic_(watcher.wants_traffic()), faults_(plan), settling_(plan),
      lives_(plan.processes.size()) {
  for (process_number process = 1; process <= plan.processes.size(); ++process) {
    everyone_.push_back(process);
    holders_[plan.processes[process].id].push_back(process);
    links_.push_back({process, plan.network.duplicate > 0});
    const auto starts = faults_.awake_at(process, plan.processes[process].start);
    agenda_.push({starts, task_kind::start, process});
  }
  not_crashed_ = everyone_;
  for (const auto& crash : plan.crashes)
    if (!crash.during)
      agenda_.push({crash.at, task_kind::crash, crash.process});
  for (const auto& oracle : plan.oracles)
    oracles_.emplace_back(plan, oracle);
  if (std::ranges::count(plan.stack, timing_need::synchrony, &catalog_entry::timing) > 0)
    agenda_.push({plan.network.step, task_kind::step});
  plan_announcements();
  agenda_.push({review_interval, task_kind::review});
  agenda_.push({plan.until, task_kind::time_limit});
}

void router::plan_announcements() {
  const auto announce = [this](duration at, process_number process, happening what) {
    agenda_.push({at, task_kind::announcement, 0, announcements_.size()});
    announcements_.push_back({at, process, std::move(what)});
  };
  for (const auto& [process, active] : plan_.pauses) {
    announce(active.from, process, events::paused{});
    announce(active.until, process, events::resumed{});
  }
  for (const auto& [groups, one_way, active] : plan_.partitions) {
    announce(active.from, 0, events::partitioned{groups, one_way});
    announce(active.until, 0, events::healed{groups, one_way});
  }
  if (plan_.network.stabilizes_at > duration{})
    announce(plan_.network.stabilizes_at, 0, events::stabilized{});
}

// The agenda

duration router::next_due() const {
  return std::min(agenda_.top().at, in_flight_.next_arrival());
}

bool router::task_is_next() const {
  const auto& next = agenda_.top();
  const auto arrival = in_flight_.next_arrival();
  return next.at < arrival || (next.at == arrival && next.precedes_deliveries());
}

bool router::next_is_step() const {
  const auto kind = agenda_.top().kind;
  return task_is_next() && (kind == task_kind::step || kind == task_kind::start);
}

void router::dispatch_next() {
  now_ = std::max(now_, next_due());
  if (task_is_next()) {
    const auto due = agenda_.top();
    agenda_.pop();
    if (due.process == 0 || lives_[due.process] != life::crashed)
      run(due);
    return;
  }
  const auto [sent, to] = in_flight_.take();
  land(sent, to);
  if (++landings_ % landings_between_interrupts == 0 && watcher_.interrupted(now_, deliveries_))
    finish(end_reason::interrupted);
}

void router::run(const task& due) {
  switch (due.kind) {
  case task_kind::announcement: {
    const auto& planned = announcements_[due.detail];
    if (planned.process == 0 || lives_[planned.process] != life::crashed)
      emit(planned.process, planned.what);
    return;
  }
  case task_kind::crash:
    return crash(due.process, {});
  case task_kind::start:
    return start_process(due.process);
  case task_kind::oracle_turn:
    return consult(due.detail, due.process);
  case task_kind::step:
    return end_step();
  case task_kind::timer:
    return processes_.hand(due.process, timer_expired{due.detail});
  case task_kind::link_tick:
    return tick_link(due.process);
  case task_kind::review:
    return review();
  case task_kind::time_limit:
    agenda_.push(due); // The agenda is never empty.
    return finish(end_reason::time_limit);
  }
}

void router::start_process(process_number process) {
  lives_[process] = life::running;
  emit(process, events::started{});
  processes_.hand(process, start{});
  for (std::size_t oracle = 0; oracle < oracles_.size(); ++oracle)
    consult(oracle, process);
  if (plan_.consensus() == nullptr)
    return;
  const auto& proposed = plan_.processes[process].proposed;
  emit(process, events::proposed{proposed});
  processes_.hand(process, proposal{proposed});
  if (plan_.network.reliable)
    agenda_.push({faults_.awake_at(process, now_ + plan_.network.resend_after),
                  task_kind::link_tick, process});
}

void router::crash(process_number process, events::crashed how) {
  lives_[process] = life::crashed;
  std::erase(not_crashed_, process);
  settling_.note_crash(process, now_);
  emit(process, std::move(how));
  for (std::size_t oracle = 0; oracle < oracles_.size(); ++oracle)
    for (const auto other : not_crashed_)
      if (const auto turn = oracles_[oracle].turn_after_crash(other, now_))
        agenda_.push({faults_.awake_at(other, *turn), task_kind::oracle_turn, other, oracle});
}

void router::consult(std::size_t oracle_index, process_number process) {
  auto& oracle = oracles_[oracle_index];
  auto [output, next_turn] = oracle.take_turn(process, now_, not_crashed_);
  if (output)
    processes_.hand(process, oracle_reading{oracle.layer(), std::move(*output)});
  if (next_turn)
    agenda_.push(
        {faults_.awake_at(process, *next_turn), task_kind::oracle_turn, process, oracle_index});
}

void router::end_step() {
  for (const auto process : not_crashed_)
    if (lives_[process] == life::running && faults_.awake_at(process, now_) == now_)
      processes_.hand(process, step_end{});
  agenda_.push({now_ + plan_.network.step, task_kind::step});
}

void router::tick_link(process_number process) {
  if (links_[process].decided())
    return;
  if (auto request = links_[process].tick())
    transmit(process, std::move(*request), everyone_);
  agenda_.push({faults_.awake_at(process, now_ + plan_.network.resend_after), task_kind::link_tick,
                process});
}

void router::review() {
  const auto quiet_from = now_ - settling_.quiet_needed();
  if (watcher_.interrupted(now_, deliveries_))
    finish(end_reason::interrupted);
  else if (quiet_from >= settling_.calm_from() && !crash_is_pending() &&
           watcher_.settled_since(quiet_from))
    finish(end_reason::settled);
  agenda_.push({now_ + review_interval, task_kind::review});
}

bool router::crash_is_pending() const {
  return std::ranges::any_of(plan_.crashes, [this](const crash_plan& crash) {
    // Whoever has decided sends no more votes.
    return crash.during && lives_[crash.process] != life::crashed &&
           !(belongs_to_consensus(*crash.during) && links_[crash.process].decided());
  });
}

void router::finish(end_reason reason) {
  if (!outcome_)
    outcome_ = {reason, settling_.quiet_needed(), deliveries_};
}

// Effects and traffic

void router::apply(process_number process, std::vector<effect> done) {
  for (auto& each : done) {
    if (lives_[process] == life::crashed || outcome_)
      return;
    std::visit(overloaded{
                   [&](message& body) { broadcast(process, std::move(body)); },
                   [&](timer_request timer) {
                     const auto length = faults_.stretch(process, timer.after);
                     settling_.note_timer(process, now_, length);
                     agenda_.push({faults_.awake_at(process, now_ + length), task_kind::timer,
                                   process, each.layer});
                   },
                   [&](detector_output& output) {
                     emit(process, events::published{each.layer, std::move(output)});
                   },
                   [&](decision& made) {
                     emit(process, events::decided{std::move(made.decided), made.round});
                   },
                   [&](branch_taken branch) {
                     emit(process, events::branched{std::string{branch.name}, branch.round});
                   },
               },
               each.what);
  }
}

void router::broadcast(process_number from, message body) {
  const auto kind = kind_of(body);
  const auto* addressee = addressee_of(body);
  const auto& audience = addressee != nullptr ? holders_[*addressee] : everyone_;
  const auto* fatal = faults_.crash_during(from, body, now_);
  auto sent = links_[from].send(std::move(body));
  if (reports_traffic_)
    emit(from, events::broadcast{sent.serial, sent.body});
  if (fatal == nullptr) {
    transmit(from, std::move(sent), audience);
    return;
  }
  process_list reached;
  std::ranges::set_intersection(faults_.reached_by(*fatal), audience, std::back_inserter(reached));
  transmit(from, std::move(sent), reached, true);
  crash(from, {std::string{name_of(kind)}, reached});
}

void router::transmit(process_number from, packet sent, std::span<const process_number> audience,
                      bool never_lost) {
  auto leaving = faults_.depart(from, sent, now_);
  leaving.never_lost = never_lost;
  const auto* traced = reports_traffic_ ? std::get_if<numbered_message>(&sent) : nullptr;
  arrivals_.clear();
  for (const auto to : audience) {
    if (lives_[to] == life::crashed)
      continue;
    const auto before = arrivals_.size();
    faults_.carry(leaving, to, arrivals_);
    if (traced != nullptr && arrivals_.size() == before)
      emit(to, events::lost{from, traced->serial});
  }
  in_flight_.add(std::move(sent), arrivals_);
  if (in_flight_.bytes() > most_bytes_in_flight)
    finish(end_reason::overloaded);
}

void router::land(const packet& sent, process_number to) {
  if (lives_[to] != life::running)
    return;
  if (const auto* request = std::get_if<resend_request>(&sent)) {
    const auto asker = static_cast<process_number>(request->origin);
    for (const auto& again : links_[to].answer(*request))
      transmit(to, again, {&asker, 1});
    return;
  }
  const auto& arrived = std::get<numbered_message>(sent);
  if (plan_.network.reliable && !links_[to].accept(arrived))
    return;
  ++deliveries_;
  if (reports_traffic_)
    emit(to, events::delivered{static_cast<process_number>(arrived.origin), arrived.serial});
  processes_.hand(to, arrived.body);
}

} // namespace homonym
