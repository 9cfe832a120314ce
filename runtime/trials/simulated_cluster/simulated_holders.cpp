#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_holders.hpp>

namespace homonym {
namespace {

/// Long enough to last through the power cut at the end of a run.
constexpr duration ttl_when_insisting = std::chrono::seconds{20};
constexpr duration timeout_of_holders = std::chrono::seconds{1};

std::string describe_lock_request(const lock_request& asked) {
  switch (asked.action) {
  case lock_action::acquire:
    return fmt::format("one of {} slots of {}, for {}", asked.options.slots, asked.lock,
                       exact_duration(asked.options.ttl));
  case lock_action::renew:
    return fmt::format("the renewal of fence {}", asked.fence);
  case lock_action::release:
    return fmt::format("the release of fence {}", asked.fence);
  case lock_action::give_back:
    return fmt::format("the return of fence {}, which one of its requests has got unheard",
                       asked.fence);
  case lock_action::revoke:
    return fmt::format("the revocation of fence {}", asked.fence);
  default:
    return "the holders of " + asked.lock;
  }
}

std::string describe_lock_outcome(const lock_outcome& result) {
  if (result.kind != lock_outcome_kind::done)
    return result.reason;
  std::string said = "done";
  for (const auto& each : result.held.fence != 0 ? std::vector{result.held} : result.holders)
    said += fmt::format(", slot {} with fence {}", each.slot, each.fence);
  return said;
}

} // namespace

simulated_holders::simulated_holders(simulated_world& world,
                                     std::deque<simulated_machine>& machines)
    : world_(world), machines_(machines) {
  for (const auto& plan : world.plan.holders) {
    slots_by_lock_.emplace(plan.lock, plan.slots);
    world.time.at(plan.at, [this, &asking = add(plan)] { acquire(asking); });
  }
}

simulated_holders::client& simulated_holders::add(planned_holder plan) {
  return clients_.emplace_back(client{std::move(plan), clients_.size() + 1});
}

void simulated_holders::insist_on_every_slot(const std::vector<machine_index>& at) {
  for (const auto& [lock, slots] : slots_by_lock_) {
    for (std::size_t each = 0; each < slots; ++each) {
      auto& asking = add({.machines = {at[clients_.size() % at.size()]},
                          .lock = lock,
                          .slots = slots,
                          .ttl = ttl_when_insisting,
                          .timeout = timeout_of_holders,
                          .abandons = true});
      asking.insists = true;
      acquire(asking);
    }
  }
}

void simulated_holders::insist_on_listing(machine_index at) {
  for (const auto& [lock, slots] : slots_by_lock_) {
    auto& asking = add({.machines = {at}, .lock = lock});
    asking.insists = asking.only_lists = true;
    list(asking);
  }
}

std::optional<std::string> simulated_holders::unanswered_at(machine_index machine) const {
  for (const auto& each : clients_)
    if (each.insists && each.plan.machines.front() == machine)
      return (each.only_lists ? "who holds " : "with a slot of ") + each.plan.lock;
  return std::nullopt;
}

duration simulated_holders::in_true_time(const client& by, duration length) {
  return length * 1'000'000 / (1'000'000 + by.plan.drift);
}

void simulated_holders::acquire(client& asking) {
  const auto& plan = asking.plan;
  const lock_request asked{.action = lock_action::acquire,
                           .lock = plan.lock,
                           .timeout = plan.timeout,
                           .options = {plan.slots, plan.ttl, asking.name(), asking.place,
                                       plan.is_mixed, plan.repeats_after ? asking.name() : ""},
                           .ticket = asking.number};
  // With a repeat, either of the two requests may be the one that is given up.
  if (plan.hangs_up_after)
    world_.time.after(*plan.hangs_up_after, [this, &asking] {
      const auto& at = asking.plan.machines;
      if (auto& machine = machines_[at[asking.plan.repeats_after ? asking.number % 2 : 0]];
          machine.is_running())
        machine.cancel(asking.number);
    });
  if (plan.repeats_after)
    world_.time.after(*plan.repeats_after, [this, &asking, asked] { ask_for_slot(asking, asked); });
  ask_for_slot(asking, asked);
}

void simulated_holders::ask_for_slot(client& asking, const lock_request& asked) {
  send(asking, asked,
       [=, this, &asking, turn = asking.requests](const lock_outcome& result, duration asked_at) {
         asking.place = result.place;
         if (result.kind == lock_outcome_kind::taken)
           world_.log.reach("lock-taken");
         if (result.kind == lock_outcome_kind::done) {
           take_grant(asking, result.held, asked_at);
         } else if (asking.insists) {
           world_.time.after(node_tick, [this, &asking] { acquire(asking); });
         } else if (asking.plan.repeats_after && !asking.held &&
                    !std::exchange(asking.has_gone_on, true)) {
           // As `homonym lock` does, it goes on waiting at the same node.
           world_.time.after(*asking.plan.repeats_after / 2, [=, this, &asking] {
             asking.requests = turn;
             ask_for_slot(asking, asked);
           });
         }
       });
}

void simulated_holders::take_grant(client& asking, const lease& given, duration asked_at) {
  const auto& plan = asking.plan;
  const auto until = asked_at + in_true_time(asking, given.ttl);
  if (given.slot >= plan.slots)
    throw broken_property{"exclusion",
                          asking.name() + " has got a slot beyond the number that it named"};
  if (plan.is_mixed && given.slot >= slots_by_lock_.at(plan.lock))
    world_.log.reach("mixed-slots");
  if (asking.held && asking.held->fence == given.fence) {
    world_.log.reach("repeat-got-the-lease");
    if (!asking.has_let_go)
      checker_.renewed(given.fence, asked_at, until);
  }
  if (asking.held) {
    checker_.granted_again(asking.held->fence, given.fence, asked_at);
    // As a node does when the client of a request has hung up.
    return send(asking, {lock_action::give_back, plan.lock, timeout_of_holders, given.fence},
                [](const lock_outcome&, duration) {});
  }
  asking.insists = false;
  asking.held = given;
  asking.lets_go_at = world_.time.now() + plan.holds_for;
  // A repeat may get a lease that was granted to the first request.
  checker_.granted(plan.lock, given, plan.repeats_after ? plan.at : asked_at, until,
                   plan.repeats_after.has_value());
  if (plan.revoked_after)
    world_.time.after(*plan.revoked_after, [this, &asking] { revoke(asking); });
  hold(asking, asked_at);
}

void simulated_holders::revoke(client& holder) {
  const auto fence = holder.held.value().fence;
  send(holder, {lock_action::revoke, holder.plan.lock, timeout_of_holders, fence},
       [this, fence](const lock_outcome& result, duration /*asked_at*/) {
         if (result.kind == lock_outcome_kind::done)
           checker_.revoked(fence);
       });
}

void simulated_holders::hold(client& holder, duration counts_from) {
  const auto renew_at =
      std::max(counts_from + in_true_time(holder, holder.plan.ttl / 2), world_.time.now());
  if (renew_at <= holder.lets_go_at)
    world_.time.at(renew_at, [this, &holder, counts_from] { renew(holder, counts_from); });
  else if (!holder.plan.abandons)
    world_.time.at(holder.lets_go_at, [this, &holder] { release(holder); });
}

void simulated_holders::renew(client& holder, duration counts_from) {
  const auto fence = holder.held.value().fence;
  send(holder, {lock_action::renew, holder.plan.lock, timeout_of_holders, fence},
       [this, &holder, fence, counts_from](const lock_outcome& result, duration asked_at) {
         // It relies on what is left of its term, and so has to keep the slot for that long.
         if (result.kind == lock_outcome_kind::ended && result.held.is_revoked)
           return world_.log.reach("lease-revoked");
         if (result.kind == lock_outcome_kind::ended) {
           world_.log.reach("lease-lost");
           return checker_.ended(fence);
         }
         if (result.kind != lock_outcome_kind::done)
           return world_.time.after(holder.plan.ttl / 10,
                                    [this, &holder, counts_from] { hold(holder, counts_from); });
         world_.log.reach("lease-renewed");
         checker_.renewed(fence, asked_at, asked_at + in_true_time(holder, result.held.ttl));
         hold(holder, asked_at);
       });
}

void simulated_holders::release(client& holder) {
  const auto fence = holder.held.value().fence;
  holder.has_let_go = true;
  checker_.releasing(fence);
  send(holder, {lock_action::release, holder.plan.lock, timeout_of_holders, fence},
       [this, &holder, fence](const lock_outcome& result, duration /*asked_at*/) {
         if (result.kind == lock_outcome_kind::done || result.kind == lock_outcome_kind::ended)
           checker_.ended(fence);
         list(holder);
       });
}

void simulated_holders::list(client& asking) {
  send(asking, {lock_action::list_holders, asking.plan.lock, timeout_of_holders},
       [this, &asking](const lock_outcome& result, duration asked_at) {
         if (result.kind == lock_outcome_kind::done) {
           asking.insists = false;
           checker_.listed(asking.plan.lock, result.holders, asked_at);
         } else if (asking.insists) {
           world_.time.after(node_tick, [this, &asking] { list(asking); });
         }
       });
}

void simulated_holders::send(client& from, lock_request asked, const continuation& next) {
  const auto index = from.plan.machines[from.requests++ % from.plan.machines.size()];
  auto& machine = machines_[index];
  const auto asked_at = world_.time.now();
  const bool is_told = !from.insists && machine.is_running();
  if (is_told)
    world_.log.tell([&] {
      return fmt::format("{} asks {} for {}", from.name(), name_machine(index),
                         describe_lock_request(asked));
    });
  const auto is_answered = std::make_shared<bool>(false);
  // No call may come back into the replica.
  asked.done = [=, this, &from](const lock_outcome& result) {
    if (std::exchange(*is_answered, true))
      return;
    if (is_told || result.kind == lock_outcome_kind::done)
      world_.log.tell([&] {
        return fmt::format("{} answers {}: {}", name_machine(index), from.name(),
                           describe_lock_outcome(result));
      });
    world_.time.after({}, [next, result, asked_at] { next(result, asked_at); });
  };
  if (!machine.is_running())
    return asked.done({lock_outcome_kind::no_answer, "it is not running"});
  world_.time.after(std::max(asked.timeout, lock_limits::time_for_one_try) * 11 / 10,
                    [=, &machine, &from, done = asked.done, life = machine.life()] {
                      if (machine.life() != life)
                        done({lock_outcome_kind::no_answer, "it has stopped"});
                      if (!*is_answered && !machine.is_paused() && machine.awake_since() < asked_at)
                        throw broken_property{"timeouts", name_machine(index) +
                                                              " has let the timeout of " +
                                                              from.name() + " pass"};
                    });
  machine.submit(std::move(asked));
}

} // namespace homonym
