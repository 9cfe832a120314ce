#include <algorithm>
#include <iterator>

#include <homonym/internal/actors/router/router.hpp>
#include <homonym/internal/messages/overloaded.hpp>

namespace homonym {

void router::apply(process_number process, std::vector<effect> done) {
  for (auto& each : done) {
    if (all_[process].status != state::running || outcome_)
      return;
    std::visit(
        overloaded{
            [&](message& body) { broadcast(process, std::move(body)); },
            [&](timer_request timer) {
              if (plan_.stack[each.layer]->is_plugged_in &&
                  ++all_[process].timers_of_plugins > most_timers_of_plugins)
                throw too_many_timers{
                    "process " + std::to_string(process) + " has more than " +
                    std::to_string(most_timers_of_plugins) + " timers of " +
                    std::string{plan_.stack[each.layer]->name} +
                    " running. A timer cannot be cancelled, so set only one for each timeout"};
              set_timer(process, each.layer, faults_.stretch(process, timer.after));
            },
            [&](detector_output& output) {
              emit(process, events::published{each.layer, std::move(output)});
            },
            [&](decision& made) {
              // Only the link layer can promise that no more of its messages will come.
              if (plan_.network.reliable)
                processes_.hand(process, dismissal{made.key});
              emit(process,
                   events::decided{std::move(made.decided), made.round, std::move(made.key)});
            },
            [&](branch_taken branch) {
              emit(process, events::branched{std::string{branch.name}, branch.round});
            },
            [&](state_shown& shown) {
              emit(process, events::state_reached{each.layer, std::move(shown.state)});
            },
        },
        each.what);
  }
}

void router::set_timer(process_number process, layer_index layer, duration length) {
  if (held_)
    return held_->timers.push_back({process, layer, length});
  settling_.note_timer(process, now_, length);
  schedule(process, now_ + length, task_kind::timer, layer);
}

void router::broadcast(process_number from, message body) {
  auto& sender = all_[from];
  if (belongs_to_consensus(kind_of(body))) {
    sender.link->send(std::move(body), outgoing_);
    serve_link(from);
    return;
  }
  const auto number = filters_repeats_ ? sender.filter.number(body) : 0;
  outgoing leaving{numbered_message{number, std::move(body)}};
  send_out(from, leaving);
}

// The link layer

void router::tick_link(process_number process) {
  all_[process].link_ticking = false;
  all_[process].link->tick(outgoing_);
  serve_link(process);
}

void router::sync(process_number process) {
  all_[process].sync_planned = sync_need::none;
  all_[process].link->sync(outgoing_);
  serve_link(process);
}

/// Sends what the link has released, and plans the sync and the tick that it needs.
void router::serve_link(process_number process) {
  auto& served = all_[process];
  const auto need = served.link->needs_sync();
  if (need != sync_need::none && (held_ || plan_.storage.sync_delay.greatest == duration{})) {
    served.link->sync(outgoing_);
  } else if (need > served.sync_planned) {
    served.sync_planned = need;
    const auto wait = need == sync_need::soon ? link_endpoint::lazy_sync : duration{};
    schedule(process, now_ + wait + faults_.draw_sync_delay(), task_kind::sync);
  }
  if (plan_.network.reliable && served.link->needs_ticks() &&
      !std::exchange(served.link_ticking, true))
    schedule(process, now_ + plan_.network.resend_after, task_kind::link_tick);
  for (auto& leaving : outgoing_)
    if (served.status == state::running)
      send_out(process, leaving);
  outgoing_.clear();
}

// The network

void router::send_out(process_number from, outgoing& leaving) {
  shipment shipped{{from, 0, std::move(leaving.sent)}, now_};
  if (leaving.to != 0)
    shipped.audience = process_list{leaving.to};
  const crash_plan* fatal = nullptr;
  if (const auto* numbered = std::get_if<numbered_message>(&shipped.carried.sent)) {
    shipped.carried.serial = ++all_[from].broadcasts;
    if (reports_traffic_)
      emit(from, events::broadcast{shipped.carried.serial, numbered->body, leaving.to != 0});
    if (leaving.to == 0)
      fatal = faults_.take_crash_during(from, numbered->body, now_);
  }
  events::crashed how;
  if (fatal != nullptr) {
    how = {std::string{fatal->during.value().name()}, faults_.reached_by(*fatal)};
    if (const auto* polled = addressee_of(std::get<numbered_message>(shipped.carried.sent).body))
      std::erase_if(how.reaches,
                    [&](process_number to) { return plan_.processes[to].id != *polled; });
    shipped.audience = how.reaches;
    shipped.never_lost = true;
  }
  if (slice_ != nullptr)
    slice_->ship(shipped);
  carry(std::move(shipped));
  if (fatal != nullptr)
    crash(*fatal, std::move(how));
}

void router::receive(shipment arrived) {
  const auto* numbered = std::get_if<numbered_message>(&arrived.carried.sent);
  const auto step = plan_.network.step;
  const bool counts_in_step = numbered != nullptr && plan_.counts_in_step(kind_of(numbered->body));
  if (counts_in_step && now_ / step > arrived.sent_at / step)
    finish(end_reason::untimely);
  else
    carry(std::move(arrived));
}

void router::carry(shipment&& leaving) {
  const auto& [from, serial, sent] = leaving.carried;
  const auto* numbered = std::get_if<numbered_message>(&sent);
  const auto* addressee = numbered != nullptr ? addressee_of(numbered->body) : nullptr;
  const auto& usual = addressee != nullptr ? holders_[*addressee] : hosted_;
  auto departure = faults_.depart(from, sent, leaving.sent_at);
  departure.never_lost = leaving.never_lost;
  arrivals_.clear();
  for (const auto to : leaving.audience ? *leaving.audience : usual) {
    if (listening_[to] == 0)
      continue;
    if (held_ && numbered != nullptr) {
      held_->copies.push_back({leaving.carried, to});
      continue;
    }
    const auto before = arrivals_.size();
    faults_.carry(departure, to, arrivals_);
    if (reports_traffic_ && numbered != nullptr && arrivals_.size() == before)
      emit(to, events::lost{from, serial});
  }
  in_flight_.add(std::move(leaving.carried), arrivals_);
  if (in_flight_.bytes() > most_bytes_in_flight)
    finish(end_reason::overloaded);
}

void router::land(const cargo& carried, process_number to) {
  auto& recipient = all_[to];
  if (recipient.status != state::running)
    return;
  const auto* arrived = std::get_if<numbered_message>(&carried.sent);
  if (arrived != nullptr && !belongs_to_consensus(kind_of(arrived->body))) {
    if (filters_repeats_ && !recipient.filter.is_new(carried.from, *arrived))
      return;
  } else if (plan_.network.reliable &&
             !recipient.link->receive(to, carried.from, carried.from, carried.sent, outgoing_)) {
    serve_link(to);
    return;
  }
  if (arrived == nullptr)
    return;
  ++deliveries_;
  if (reports_traffic_)
    emit(to, events::delivered{carried.from, carried.serial});
  processes_.hand(to, arrived->body);
}

} // namespace homonym
