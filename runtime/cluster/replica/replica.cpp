#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/detection.hpp>
#include <homonym/internal/runtime/cluster/replica/members/remembered_peers.hpp>
#include <homonym/internal/runtime/cluster/replica/replica.hpp>
#include <homonym/internal/runtime/cluster/replica/replicated_log.hpp>

namespace homonym {

struct replica::parts {
  explicit parts(surroundings given) : around(std::move(given)) {
    if (!store)
      return;
    log.emplace(around, seats, disk, *store, board, process);
    addresses.emplace(around, store->journal());
  }

  void take_state(peer_id peer, node_state said) {
    const auto* before = seats.find(peer);
    const bool is_news = before == nullptr || before->said.seated != said.seated ||
                         before->said.paxos.fixed != said.paxos.fixed;
    if (!is_utf8(said.id.text))
      throw wire_error{"it sent text that is not UTF-8"};
    is_status_stale = true;
    seats.heard(peer, std::move(said));
    // The votes that follow on this link may depend on what it said.
    review_seat(false);
    if (log && is_news) {
      addresses->review(seats);
      log->introduced(peer);
    }
  }

  /// Carries out what the process has done.
  void follow_process() {
    process.collect([this](effect& done) {
      std::visit(overloaded{[this](message& body) {
                              if (belongs_to_consensus(kind_of(body)))
                                log->voting().send(std::move(body));
                              else
                                detectors.send(std::move(body));
                            },
                            [this](const decision& made) { log->decided(made.decided); },
                            [this](detector_output& output) { take_output(output); },
                            [this, &done](const branch_taken& branch) {
                              around.note(branch.name);
                              if (log && done.layer > 0)
                                log->voting().pacing().passed(branch.shortcut, branch.round);
                            },
                            [](timer_request) {}, [](const state_shown&) {}},
                 done.what);
    });
  }

  void take_output(detector_output& output) {
    if (auto* counted = std::get_if<hp_output>(&output))
      detectors.counted(std::move(counted->h_trusted));
    else if (log && std::holds_alternative<h_omega_output>(output))
      log->voting().pacing().leaders_changed(std::get<h_omega_output>(output));
  }

  void review_seat(bool on_tick) {
    const auto made = seats.review(
        on_tick, [this](const ledger_head& first) { log->take_page({.head = first}); });
    if (made.state_changed)
      around.network->broadcast(seats.own_frame());
    if (made.learnt_roster)
      log->send_heartbeats();
    if (made.lost_votes)
      log->voting().lost_seat();
    if (made.took_seat) {
      detectors.took_seat();
      log->voting().took_seat();
    }
    is_status_stale = is_status_stale || made.state_changed;
  }

  void settle() {
    do
      follow_process();
    while (log && log->voting().step());
  }

  void refresh_status_if_stale() {
    if (auto count = detectors.take_count()) {
      board.counted(std::move(*count));
      is_status_stale = true;
    }
    if (std::exchange(is_status_stale, false))
      board.refresh(log ? std::optional{log->report()} : std::nullopt);
  }

  surroundings around;
  process_driver process{around, around.disk != nullptr};
  disk_watch disk{around};
  // A node without a size has no store, no log and no addresses.
  std::unique_ptr<replica_store> store =
      around.disk ? std::make_unique<replica_store>(around, disk) : nullptr;
  seating seats{around, disk, store.get()};
  detection detectors{around, seats, process};
  status_board board{around, seats, disk, store.get()};
  bool is_status_stale = false;
  std::function<void()> when_left;
  std::optional<replicated_log> log;
  std::optional<remembered_peers> addresses;
};

replica::replica(surroundings around) : parts_(std::make_unique<parts>(std::move(around))) {}

replica::~replica() = default;

void replica::start(network_port& network) {
  parts_->around.network = &network;
  if (parts_->addresses)
    parts_->addresses->recall();
}

void replica::linked(peer_id peer) {
  parts_->seats.linked(peer);
  parts_->around.network->send(peer, parts_->seats.own_frame());
  if (parts_->log)
    parts_->log->path_changed(peer);
}

void replica::unlinked(peer_id peer) {
  parts_->seats.unlinked(peer);
  parts_->is_status_stale = true;
  if (parts_->log)
    parts_->log->unlinked(peer);
}

void replica::heard(peer_id peer, std::string_view payload) {
  auto& all = *parts_;
  if (all.store && all.store->head().needs_version_3 &&
      all.around.network->version_of(peer) == oldest_version)
    throw wire_error{"it is of an earlier release, which cannot follow this ledger; upgrade it"};
  auto frame = from_wire<node_frame>(payload);
  all.follow_process(); // A page may end the batch that its effects belong to.
  if (!std::holds_alternative<node_state>(frame) && all.seats.find(peer) == nullptr)
    return;
  std::visit(
      overloaded{[&](node_state& said) { all.take_state(peer, std::move(said)); },
                 [&](detector_frame& arrived) { all.detectors.heard(peer, std::move(arrived)); },
                 [&](auto& arrived) {
                   if (all.log && all.seats.shares_cluster_with(peer))
                     all.log->heard(peer, std::move(arrived));
                 }},
      frame);
  all.follow_process();
}

void replica::submit(request asked) {
  if (asked.kind == request_kind::resize)
    parts_->log.value().resizes().submit(std::move(asked));
  else
    parts_->log.value().requests().submit(std::move(asked));
}

void replica::submit(lock_request asked) {
  parts_->log.value().locks().submit(std::move(asked));
}

void replica::cancel(std::uint64_t ticket) {
  if (parts_->log)
    parts_->log->locks().cancel(ticket);
}

void replica::from_disk(disk_event happened) {
  auto& all = *parts_;
  const bool could_save = all.disk.can_save();
  all.disk.take(happened);
  all.store->take(std::move(happened));
  // The votes are sent now, and their effects wait for `work`. So peers have them no later than any
  // client has its answer.
  all.log->voting().release_synced_votes();
  all.is_status_stale = all.is_status_stale || could_save != all.disk.can_save();
}

void replica::tick() {
  auto& all = *parts_;
  all.disk.tick();
  all.review_seat(true);
  all.detectors.tick();
  all.follow_process();
  if (all.log) {
    all.log->tick();
    all.addresses->review(all.seats);
  }
  all.is_status_stale = true;
}

duration replica::work() {
  auto& all = *parts_;
  const bool was_closed = all.store && !all.store->head().is_open();
  all.review_seat(false);
  // Messages go before timers, or a node that was held up would time out on what has long arrived.
  all.settle();
  all.process.fire_due_timers();
  const auto for_detectors = all.detectors.work();
  all.settle();
  // A swap may have been applied just now, and the seat is saved with this burst's write.
  all.review_seat(false);
  all.settle();
  const auto for_log = all.log ? all.log->work() : never;
  all.is_status_stale |=
      was_closed || (all.store && (all.store->head().swaps() != all.board.status().swaps ||
                                   all.store->wanted_size() != all.board.status().size));
  if (all.when_left && (!all.log || all.log->may_leave()))
    std::exchange(all.when_left, nullptr)();
  all.refresh_status_if_stale();
  return std::min({for_detectors, for_log, all.process.next_timer()});
}

duration replica::longest_handover(std::size_t min_size) {
  return min_size == 0 ? handover::wait_for_spares : handover::longest_with_min_size;
}

void replica::prepare_to_leave() {
  parts_->seats.begin_to_leave();
}

void replica::leave(std::function<void()> done) {
  parts_->when_left = std::move(done);
  if (parts_->log)
    parts_->log->begin_to_leave();
}

void replica::close(bool orderly) {
  if (!parts_->log)
    return;
  parts_->log->requests().abandon_all();
  parts_->log->locks().abandon_all();
  parts_->log->resizes().abandon_all();
  if (orderly)
    parts_->store->close();
  if (orderly && parts_->around.settings.min_size > 0 && parts_->seats.given_seat() != 0 &&
      parts_->seats.peers().size() > 0)
    parts_->around.events.on_notice(
        notice_level::warning,
        "this node stops with its seat, which counts as failed until it returns: no spare could "
        "take it, and --min-size, "
        "a lack of live voters or a node of an earlier release kept it from being removed");
}

std::size_t replica::held_bytes() const {
  return parts_->log ? parts_->store->unsaved_bytes() + parts_->log->held_bytes() : 0;
}

} // namespace homonym
