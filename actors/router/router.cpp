#include <algorithm>

#include <homonym/internal/actors/router/router.hpp>

namespace homonym {
namespace {

constexpr duration review_interval = std::chrono::milliseconds{50};
constexpr std::uint64_t landings_between_interrupts = 1U << 16U;

/// Whether a process could miss all the traffic of a key, or forget it.
bool needs_catching_up(const world& plan) {
  const auto for_all = std::ranges::count(plan.proposals, decision_key{}, &proposal_plan::key);
  return plan.consensus() != nullptr && plan.network.reliable &&
         (plan.has_restarts() || for_all != std::ssize(plan.proposals) ||
          for_all != plan.processes.size());
}

} // namespace

router::router(const world& plan, process_port& processes, supervisor& watcher, uplink* slice)
    : plan_(plan), processes_(processes), watcher_(watcher), slice_(slice),
      reports_traffic_(watcher.wants_traffic()),
      takes_steps_(plan.needs_timing(timing_need::synchrony)), catches_up_(needs_catching_up(plan)),
      filters_repeats_(plan.network.reliable && plan.repeats_messages()),
      faults_(plan, slice != nullptr ? hash_of(std::pair{plan.seed, slice->hosted()}) : plan.seed),
      settling_(plan), listening_(plan.processes.size()) {
  for (process_number process = 1; process <= plan.processes.size(); ++process) {
    all_.push_back({});
    not_crashed_.push_back(process);
    if (slice == nullptr || std::ranges::binary_search(slice->hosted(), process))
      plan_process(process);
  }
  for (std::size_t each = 0; each < plan.proposals.size(); ++each)
    all_[plan.proposals[each].process].proposals.push_back(each);
  for (std::size_t each = 0; each < plan.crashes.size(); ++each)
    if (const auto& crash = plan.crashes[each]; !crash.during && all_[crash.process].hosted)
      agenda_.push({crash.at, task_kind::crash, crash.process, each});
  for (const auto& oracle : plan.oracles)
    oracles_.emplace_back(plan, oracle);
  if (takes_steps_)
    agenda_.push({plan.network.step, task_kind::step});
  if (!plan.moves.empty() || watcher.stops_after_moves() != nullptr) {
    held_.emplace();
    agenda_.push({{}, task_kind::move});
  }
  plan_announcements();
  agenda_.push({review_interval, task_kind::review});
  agenda_.push({plan.until, task_kind::time_limit});
}

void router::plan_process(process_number process) {
  const auto& planned = plan_.processes[process];
  hosted_.push_back(process);
  holders_[planned.id].push_back(process);
  listening_[process] = 1;
  all_[process].hosted = true;
  all_[process].store =
      std::make_unique<memory_store>(plan_.storage.keeps_votes && plan_.has_restarts());
  agenda_.push({faults_.awake_at(process, planned.start), task_kind::start, process});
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

void router::schedule(process_number process, duration at, task_kind kind, std::size_t detail) {
  agenda_.push({faults_.awake_at(process, at), kind, process, detail, all_[process].life});
}

bool router::task_is_next() const {
  const auto& next = agenda_.top();
  const auto arrival = in_flight_.next_arrival();
  return next.at < arrival || (next.at == arrival && next.precedes_deliveries());
}

bool router::next_is_barrier() const {
  const auto kind = agenda_.top().kind;
  return task_is_next() &&
         (kind == task_kind::step || kind == task_kind::start || kind == task_kind::restart);
}

void router::dispatch_next() {
  now_ = std::max(now_, next_due());
  if (task_is_next()) {
    const auto due = agenda_.top();
    agenda_.pop();
    if (!due.life || due.life == all_[due.process].life)
      run(due);
    return;
  }
  const auto [carried, to] = in_flight_.take();
  land(carried, to);
  if (++landings_ % landings_between_interrupts == 0 && watcher_.interrupted(now_, deliveries_))
    finish(end_reason::interrupted);
}

void router::run(const task& due) {
  switch (due.kind) {
  case task_kind::announcement:
    if (const auto& planned = announcements_[due.detail];
        planned.process == 0 || listening_[planned.process] != 0)
      emit(planned.process, planned.what);
    return;
  case task_kind::crash:
    return crash(plan_.crashes[due.detail], {});
  case task_kind::start:
    if (all_[due.process].status == state::waiting) {
      emit(due.process, events::started{});
      boot(due.process);
    }
    return;
  case task_kind::restart:
    return restart(due.process);
  case task_kind::move:
    return make_move(due.detail);
  case task_kind::oracle_turn:
    return consult(due.detail, due.process);
  case task_kind::propose:
    return propose(plan_.proposals[due.detail]);
  case task_kind::step:
    return end_step();
  case task_kind::timer:
    return expire_timer(due.process, due.detail);
  case task_kind::sync:
    return sync(due.process);
  case task_kind::link_tick:
    return tick_link(due.process);
  case task_kind::review:
    return review();
  case task_kind::time_limit:
    agenda_.push(due); // The agenda is never empty.
    return finish(end_reason::time_limit);
  }
}

void router::expire_timer(process_number process, layer_index layer) {
  all_[process].timers_of_plugins -= plan_.stack[layer]->is_plugged_in ? 1 : 0;
  watcher_.clock_moves({.kind = move_kind::timer, .process = process, .layer = layer});
  processes_.hand(process, timer_expired{layer});
}

void router::end_step() {
  watcher_.clock_moves({move_kind::step});
  for (const auto process : hosted_)
    if (all_[process].status == state::running && faults_.awake_at(process, now_) == now_)
      processes_.hand(process, step_end{});
  agenda_.push({now_ + plan_.network.step, task_kind::step});
}

void router::consult(std::size_t oracle_index, process_number process) {
  if (is_silent(oracle_index))
    return;
  auto& oracle = oracles_[oracle_index];
  auto [output, next_turn] = oracle.take_turn(process, now_, not_crashed_);
  if (output)
    processes_.hand(process, oracle_reading{oracle.layer(), std::move(*output)});
  if (next_turn)
    schedule(process, *next_turn, task_kind::oracle_turn, oracle_index);
}

void router::review() {
  const auto quiet_from = now_ - settling_.quiet_needed();
  if (watcher_.interrupted(now_, deliveries_))
    finish(end_reason::interrupted);
  else if (!plan_.runs_to_limit && quiet_from >= settling_.calm_from() && !crash_is_pending() &&
           watcher_.settled_since(quiet_from))
    finish(end_reason::settled);
  agenda_.push({now_ + review_interval, task_kind::review});
}

bool router::crash_is_pending() const {
  return std::ranges::any_of(not_crashed_, [this](process_number process) {
    const auto* link = all_[process].link.get();
    const bool may_vote = link != nullptr && link->open_keys() + link->log().unsaved() > 0;
    return std::ranges::any_of(faults_.crashes_to_come(process), [=](const crash_plan* crash) {
      return may_vote || !belongs_to_consensus(crash->during.value().kind());
    });
  });
}

void router::finish(end_reason reason) {
  if (!outcome_)
    outcome_ = {reason, settling_.quiet_needed(), deliveries_};
}

// The lives of processes

void router::boot(process_number process) {
  auto& booted = all_[process];
  booted.status = state::running;
  booted.link = std::make_unique<link_endpoint>(*booted.store, catches_up_);
  processes_.hand(process, start{});
  for (auto& saved : booted.link->resumptions())
    processes_.hand(process, std::move(saved));
  for (std::size_t oracle = 0; oracle < oracles_.size(); ++oracle)
    consult(oracle, process);
  for (const auto each : booted.proposals) {
    if (plan_.proposals[each].at <= now_)
      propose(plan_.proposals[each]);
    else
      schedule(process, plan_.proposals[each].at, task_kind::propose, each);
  }
  serve_link(process);
}

void router::propose(const proposal_plan& planned) {
  emit(planned.process, events::proposed{planned.proposed, planned.key});
  if (all_[planned.process].link->open(planned.key))
    processes_.hand(planned.process, proposal{planned.proposed, planned.key});
}

void router::crash(const crash_plan& planned, events::crashed how) {
  const auto process = planned.process;
  auto& victim = all_[process];
  const bool was_up = listening_[process] != 0;
  if (!was_up && (planned.down_for || victim.status == state::dead))
    return;
  victim.status = planned.down_for ? state::down : state::dead;
  ++victim.life;
  victim.link.reset();
  victim.timers_of_plugins = 0;
  victim.link_ticking = false;
  victim.sync_planned = sync_need::none;
  listening_[process] = 0;
  if (held_) {
    std::erase_if(held_->copies, [process](const auto& each) { return each.to == process; });
    std::erase_if(held_->timers, [process](const auto& each) { return each.process == process; });
  }
  if (was_up) {
    emit(process, std::move(how));
    note_liveness(process, false);
  }
  if (planned.down_for) {
    schedule(process, now_ + *planned.down_for, task_kind::restart);
    settling_.note_crash(process, std::min(plan_.until, now_ + *planned.down_for));
  }
  const auto is_dead = [this](process_number each) { return all_[each].status == state::dead; };
  if (slice_ != nullptr && std::ranges::all_of(hosted_, is_dead))
    slice_->die();
}

void router::restart(process_number process) {
  events::restarted told;
  for (auto& saved : all_[process].store->read_log(0, SIZE_MAX, SIZE_MAX))
    told.remembers.push_back(std::move(saved.key));
  emit(process, std::move(told));
  listening_[process] = 1;
  for (auto& oracle : oracles_)
    oracle.forget(process);
  note_liveness(process, true);
  processes_.hand(process, reboot{});
  boot(process);
}

void router::note_liveness(process_number process, bool running) {
  std::erase(not_crashed_, process);
  if (running)
    not_crashed_.insert(std::ranges::lower_bound(not_crashed_, process), process);
  settling_.note_crash(process, now_);
  if (!all_[process].hosted)
    faults_.forget_crashes_of(process);
  for (std::size_t oracle = 0; oracle < oracles_.size(); ++oracle)
    for (const auto other : hosted_)
      if (all_[other].status == state::running)
        if (const auto turn = oracles_[oracle].turn_after_crash(other, now_))
          schedule(other, *turn, task_kind::oracle_turn, oracle);
}

} // namespace homonym
