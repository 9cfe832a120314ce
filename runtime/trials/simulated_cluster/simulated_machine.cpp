#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/members/handover.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_machine.hpp>

namespace homonym {
namespace {

constexpr std::int64_t million = 1'000'000;

/// As the manual states it.
constexpr std::size_t most_unsent_bytes = std::size_t{32} << 20U;

} // namespace

simulated_machine::simulated_machine(simulated_world& world, machine_index index)
    : world_(world), index_(index), id_(world.plan.machines[index].id),
      random_(hash_of(std::tuple{world.plan.seed, 3, index})),
      disk_(world.plan, index, world.time, world.log, *this),
      clock_set_to_(random_.between(duration{}, std::chrono::hours{1})) {
  wall_offset_ -= clock_set_to_;
}

void simulated_machine::start() {
  const auto& plan = world_.plan;
  const auto size = plan.machines[index_].size != 0 ? plan.machines[index_].size : plan.size;
  const notice_sink notice = [this](notice_level level, const std::string& text) {
    take_notice(level, text);
  };
  mesh_settings settings{{std::string{simulated_cluster_name}, size},
                         {peer_id{token()}, simulated_network::address_of(index_)}};
  for (machine_index seed = 0; seed < (plan.has_one_seed ? 1 : plan.machines.size()); ++seed)
    settings.seeds.push_back(simulated_network::address_of(seed));
  settings.notice = notice;
  settings.on_refusal = [this](const std::string& why) {
    throw broken_property{"node-failure", name_machine(index_) + " refused a peer: " + why};
  };
  mesh_.emplace(std::move(settings), static_cast<mesh_transport&>(*this),
                static_cast<mesh_listener&>(*this));
  const node_events events{
      [](const node_status&) {},
      [this](std::string_view key, std::string_view won) { world_.on_decision(index_, key, won); },
      notice};
  replica_.emplace(surroundings{{.id = id_,
                                 .cluster = std::string{simulated_cluster_name},
                                 .size = size,
                                 .start_with_majority = plan.starts_with_majority,
                                 .period = plan.period,
                                 .assume_synchrony = plan.synchronous_step,
                                 .sizes = plan.sizes,
                                 .replace_after = plan.replace_after,
                                 .observer = plan.machines[index_].observer,
                                 .join_only = plan.machines[index_].join_only,
                                 .min_size = plan.min_size},
                                world_.actors,
                                *this,
                                *this,
                                &disk_,
                                events,
                                [this](const node_status& latest) { take_status(latest); },
                                [](revision_number, std::uint64_t) {},
                                [this](std::string_view situation) {
                                  world_.log.reach(situation);
                                  world_.may_swap_soon =
                                      world_.may_swap_soon || situation == "swap-proposed";
                                }});
  replica_->start(*mesh_);
  awake_since_ = world_.time.now();
  next_tick_ = now();
  if (!is_paused_)
    end_burst();
}

void simulated_machine::stop(bool loses_power) {
  ++lives_;
  leaving_since_ = never;
  replica_.reset();
  mesh_.reset();
  held_events_.clear();
  alarm_ = never;
  world_.network.hang_up(index_, !loses_power);
  disk_.crash(loses_power);
}

void simulated_machine::leave(duration drain) {
  if (is_leaving())
    return;
  leaving_since_ = world_.time.now();
  if (drain == duration{})
    return hand_over();
  tell_replica([](replica& logic) { logic.prepare_to_leave(); });
  world_.time.after(drain, [this, life = lives_] {
    if (life == lives_)
      hand_over();
  });
}

void simulated_machine::hand_over() {
  const auto exit = [this, life = lives_] {
    if (life != lives_)
      return;
    world_.log.tell([this] { return name_machine(index_) + " exits"; });
    stop(false);
    world_.on_exit();
  };
  world_.time.after(replica::longest_handover(world_.plan.min_size), exit);
  tell_replica(
      [this, exit](replica& logic) { logic.leave([this, exit] { world_.time.after({}, exit); }); });
}

void simulated_machine::wipe() {
  disk_.wipe();
  holds_a_seat_ = false;
  status_ = {};
}

void simulated_machine::set_paused(bool is_paused) {
  if (std::exchange(is_paused_, is_paused) == is_paused || is_paused || !is_running())
    return;
  awake_since_ = world_.time.now();
  for (const auto& event : std::exchange(held_events_, {}))
    event(*replica_);
  end_burst();
}

void simulated_machine::submit(request asked) {
  tell_replica([asked = std::move(asked)](replica& logic) { logic.submit(asked); });
}

void simulated_machine::submit(lock_request asked) {
  tell_replica([asked = std::move(asked)](replica& logic) { logic.submit(asked); });
}

void simulated_machine::cancel(std::uint64_t ticket) {
  tell_replica([ticket](replica& logic) { logic.cancel(ticket); });
}

void simulated_machine::tell_replica(std::function<void(replica&)> event) {
  if (is_paused_)
    return held_events_.push_back(std::move(event));
  event(replica_.value());
  end_burst();
}

// As `mesh_broker` ends one.
void simulated_machine::end_burst() {
  if (now() >= next_tick_) {
    next_tick_ = now() + node_tick;
    mesh_->tick();
    replica_->tick();
  }
  const auto wanted = std::min(next_tick_, replica_->work());
  mesh_->flush();
  const auto wait = std::max(duration{}, wanted - now()) * million / (million + drift_);
  if (const auto due = world_.time.now() + wait + duration{1}; due < alarm_) {
    alarm_ = due;
    world_.time.at(due, [this, due] { wake(due); });
  }
}

void simulated_machine::wake(duration due) {
  if (due != alarm_)
    return;
  alarm_ = never;
  if (!is_paused_)
    end_burst();
}

void simulated_machine::write(connection_id to, std::string_view bytes) {
  world_.network.write(to, bytes);
  if (world_.network.backlog(to) > most_unsent_bytes)
    throw broken_property{"limits", name_machine(index_) + " has too much unsent for a peer"};
}

void simulated_machine::take_notice(notice_level level, const std::string& text) {
  if (level == notice_level::warning)
    world_.log.tell([&] {
      return name_machine(index_) + " logs: " + text.substr(0, text.find_first_of(":."));
    });
}

void simulated_machine::take_status(const node_status& latest) {
  if (world_.cluster_id.empty())
    world_.cluster_id = latest.cluster_id;
  if (!latest.rivals.empty() ||
      (!latest.cluster_id.empty() && latest.cluster_id != world_.cluster_id))
    throw broken_property{"founding",
                          name_machine(index_) + " is in a second cluster, or has met one"};
  if (latest.voter && !holds_a_seat_ && world_.plan.is_calm &&
      world_.time.now() - handover::wait_for_a_spares_signal > leaving_since_)
    throw broken_property{"handover",
                          name_machine(index_) + " has got a seat while it was stopping"};
  if (latest.voter && !std::exchange(holds_a_seat_, true))
    world_.log.tell([&] { return name_machine(index_) + " becomes a voter"; });
  if (!latest.voter && latest.swaps > status_.swaps)
    holds_a_seat_ = false;
  if (latest.swaps > world_.swaps) {
    world_.swaps = latest.swaps;
    world_.may_swap_soon = false;
    world_.log.tell([&] {
      return name_machine(index_) + " is the first to " +
             (latest.seats != world_.seats || !latest.last_swap
                  ? "have " + counted(latest.seats, "seat")
                  : "swap seat " + std::to_string(latest.last_swap->seat));
    });
    world_.seats = latest.seats;
  }
  if (latest.count != status_.count)
    world_.log.counts.push_back({world_.time.now(), index_, latest.count});
  status_ = latest;
}

duration simulated_machine::now() const {
  const auto since = world_.time.now() - clock_set_at_;
  return clock_set_to_ + since + since * drift_ / million;
}

void simulated_machine::set_drift(std::int64_t parts_in_a_million) {
  clock_set_to_ = now();
  clock_set_at_ = world_.time.now();
  drift_ = parts_in_a_million;
}

} // namespace homonym
