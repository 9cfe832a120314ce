#include "staged_node.hpp"

#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>

staged_node::staged_node(voter_token own, std::size_t min_size) : min_size_(min_size) {
  const named_entry identity{
      identity_entry, to_wire(saved_identity{"staged", 3, {.token = own, .fixed = first_voters}})};
  saved_.journal.at(1) = first_frame({&identity, 1}, saved_.salt).bytes;
  restart();
}

staged_node::~staged_node() {
  replica_.reset();
  let_stopped_actors_go();
}

void staged_node::restart() {
  const auto ignore = [](const auto&...) {};
  unsynced_.reset();
  linked_.clear();
  sent_.clear();
  heartbeats.clear();
  replica_.emplace(surroundings{{.id = "a",
                                 .cluster = "staged",
                                 .size = 3,
                                 .period = 100ms,
                                 .replace_after = 1s,
                                 .min_size = min_size_},
                                actors_of_this_thread(),
                                *this,
                                *this,
                                this,
                                {ignore, ignore, ignore},
                                [this](const node_status& latest) { status = latest; },
                                ignore});
  replica_->start(*this);
  work();
}

void staged_node::work() {
  for (bool has_news = true; has_news;) {
    has_news = replica_->work() <= now_;
    if (!unsynced_ || are_syncs_held_)
      continue;
    const auto frame = *std::exchange(unsynced_, std::nullopt);
    auto& file = saved_.journal.at(frame.mark.file());
    file.resize(frame.offset);
    file += frame.bytes;
    replica_->from_disk(disk_events::appended{});
    has_news = true;
  }
}

void staged_node::link(int peer, const std::function<void(node_state&)>& change) {
  const bool is_voter = first_voters.lists(peer);
  node_state said{.id = {"a"},
                  .paxos = {.token = peer, .fixed = first_voters},
                  .seated = is_voter,
                  .can_lead = is_voter,
                  .is_durable = true,
                  .is_spare = !is_voter};
  change(said);
  if (linked_.insert(peer).second)
    replica_->linked(peer);
  hear(peer, said);
  hear(peer, heartbeats.try_emplace(peer, heartbeat{.at = {batch}, .synced = batch}).first->second);
}

void staged_node::unlink(int peer) {
  linked_.erase(peer);
  heartbeats.erase(peer);
  replica_->unlinked(peer);
  work();
}

void staged_node::send(peer_id to, std::string_view payload) {
  sent_.emplace_back(to, from_wire<node_frame>(payload));
}

void staged_node::broadcast(std::string_view payload) {
  for (const int peer : linked_)
    send(peer, payload);
}

void staged_node::decide_own_parcel() {
  proposed<proposal_entry>();
  hear(2, vote_frame{++batch, {0, msg::decide{batch_of({&last_parcel_, 1})}}});
}

void staged_node::decide(std::vector<log_entry> entries) {
  const log_parcel packed{{++batch, 2}, std::move(entries)};
  hear(2, packed);
  hear(2, vote_frame{batch, {0, msg::decide{batch_of({&packed.id, 1})}}});
}

void staged_node::pass(duration length) {
  for (const auto end = now_ + length; now_ < end;) {
    now_ += 10ms;
    if (now_ % node_tick == duration{}) {
      replica_->tick();
      for (const auto& [peer, beat] : heartbeats)
        hear(peer, beat);
    }
    work();
  }
}

void staged_node::sync(const std::vector<int>& peers) {
  for (const int peer : peers) {
    heartbeats[peer].at.batch = heartbeats[peer].synced = batch;
    hear(peer, heartbeats[peer]);
  }
}

void staged_node::resize(std::size_t size) {
  replica_->submit(request{
      .kind = request_kind::resize,
      .timeout = 1h,
      .done = [this](const outcome&) { answers += "size " + std::to_string(status.size) + "; "; },
      .size = size});
  work();
}

void staged_node::hold_syncs(bool are_held) {
  are_syncs_held_ = are_held;
  work();
}

void staged_node::leave() {
  replica_->leave([this] { has_left = true; });
  work();
}

void staged_node::ask(request_kind kind, const std::string& key) {
  replica_->submit(request{
      kind, {key}, {"mine"}, 1h, [this](const outcome& given) {
        answers += (given.kind == outcome_kind::decided ? given.value : given.reason) + "; ";
      }});
  work();
}

void staged_node::ask(lock_action action, std::uint64_t fence, lock_options options,
                      duration timeout) {
  replica_->submit(lock_request{action, "job", timeout, fence, std::move(options), 1,
                                [this](const lock_outcome& given) {
                                  answers += (given.kind == lock_outcome_kind::done
                                                  ? "fence " + std::to_string(given.held.fence)
                                                  : given.reason) +
                                             "; ";
                                }});
  work();
}
