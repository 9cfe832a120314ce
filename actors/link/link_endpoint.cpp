#include <algorithm>
#include <utility>

#include <homonym/internal/actors/link/link_endpoint.hpp>

// When a new `outgoing` is moved, g++ 12 looks into the alternatives that it does not hold.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

namespace homonym {
namespace {

auto sending_to(link_token to, std::vector<outgoing>& out) {
  return [to, &out](numbered_message leaving) { out.push_back({std::move(leaving), to}); };
}

constexpr link_token everyone = 0;

} // namespace

link_endpoint::link_endpoint(decision_store& store, decision_store::contents loaded,
                             bool catches_up)
    : store_(&store), log_(store, loaded.decisions, std::move(loaded.read_from_peers)),
      catches_up_(catches_up) {
  for (auto& [key, sent] : loaded.undecided)
    instances_[key] = {.votes = vote_exchange{std::move(sent)}, .heard_since_tick = false};
}

std::vector<decision_key> link_endpoint::sorted_open_keys() const {
  std::vector<decision_key> keys;
  keys.reserve(instances_.size());
  for (const auto& [key, open] : instances_)
    keys.push_back(key);
  std::ranges::sort(keys);
  return keys;
}

std::vector<resumption> link_endpoint::resumptions() const {
  std::vector<resumption> found;
  for (const auto& key : sorted_open_keys())
    found.push_back({key, instances_.at(key).votes.sent()});
  return found;
}

bool link_endpoint::open(const decision_key& key) {
  if (!is_open(key) && log_.contains(key))
    return false;
  instances_.try_emplace(key);
  return true;
}

// Sending

void link_endpoint::send(message body, std::vector<outgoing>& out) {
  const auto& key = *key_of(body);
  if (auto* decided = std::get_if<msg::decide>(&body)) {
    instances_.erase(key);
    log_.append(std::move(*decided));
    return;
  }
  // A decided key must never be open again.
  if (!is_open(key) && log_.contains(key))
    return;
  auto& open = instances_[key];
  if (vote_exchange::is_vote(body) && !std::exchange(open.awaits_sync, true))
    awaiting_sync_.push_back(key);
  open.votes.send(std::move(body), sending_to(everyone, out));
}

sync_need link_endpoint::needs_sync() const {
  if (!awaiting_sync_.empty())
    return sync_need::now;
  return log_.unsaved() > 0 ? sync_need::soon : sync_need::none;
}

bool link_endpoint::sync(std::vector<outgoing>& out) {
  decision_store::batch changes;
  std::vector<instance*> voting;
  for (const auto& key : awaiting_sync_) {
    if (const auto found = instances_.find(key); found != instances_.end()) {
      const auto& votes = found->second.votes;
      changes.votes.emplace_back(&key, std::span{votes.sent()}.subspan(votes.saved()));
      voting.push_back(&found->second);
    }
  }
  log_.add_to(changes);
  if (!store_->commit(changes))
    return false;
  for (auto* open : voting) {
    open->awaits_sync = false;
    open->votes.mark_saved(open->votes.sent().size(), sending_to(everyone, out));
  }
  awaiting_sync_.clear();
  log_.committed(out);
  return true;
}

void link_endpoint::tick(std::vector<outgoing>& out) {
  if (catches_up_ && ticks_++ % ticks_between_catch_ups == 0)
    out.push_back({log_.request()});
  for (const auto& key : sorted_open_keys()) {
    auto& open = instances_.at(key);
    const bool progressing = std::exchange(open.heard_since_tick, false);
    if (progressing && ++open.ticks_since_request < most_ticks_between_requests)
      continue;
    open.ticks_since_request = 0;
    out.push_back({resend_request{key, open.votes.received(), !open.votes.sent().empty()}});
  }
}

// Receiving

bool link_endpoint::receive(link_token self, link_token from, link_token reply_to,
                            const packet& arrived, std::vector<outgoing>& out) {
  if (const auto* numbered = std::get_if<numbered_message>(&arrived)) {
    if (const auto* decided = std::get_if<msg::decide>(&numbered->body))
      return log_.hear(from, numbered->number, decided->key, is_open(decided->key));
    return accept(from, reply_to, *numbered, out);
  }
  if (const auto* more = std::get_if<more_decisions>(&arrived)) {
    log_.continue_reading(from, *more, out);
  } else if (const auto* request = std::get_if<resend_request>(&arrived)) {
    answer(self, reply_to, *request, out);
  } else if (from != self) {
    log_.answer(reply_to, entry_of(std::get<catch_up_request>(arrived).read, self), out);
  }
  return false;
}

bool link_endpoint::accept(link_token from, link_token reply_to, const numbered_message& arrived,
                           std::vector<outgoing>& out) {
  const auto& key = *key_of(arrived.body);
  auto found = instances_.find(key);
  if (found == instances_.end()) {
    // Later messages are mostly stragglers, whose sender needs no help.
    if (arrived.number == 0 ? answer_with_decision(key, reply_to, out) : log_.contains(key))
      return false;
    found = instances_.try_emplace(key).first;
  }
  auto& open = found->second;
  const bool is_new = open.votes.accept(from, arrived.number);
  open.heard_since_tick = open.heard_since_tick || is_new;
  return is_new;
}

bool link_endpoint::answer_with_decision(const decision_key& key, link_token asker,
                                         std::vector<outgoing>& out) {
  auto decided = log_.find(key);
  if (decided)
    out.push_back({numbered_message{0, msg::decide{std::move(*decided), key}}, asker});
  return decided.has_value();
}

void link_endpoint::answer(link_token self, link_token asker, const resend_request& request,
                           std::vector<outgoing>& out) {
  const auto found = instances_.find(request.key);
  if (found == instances_.end()) {
    if (!answer_with_decision(request.key, asker, out) && request.has_sent)
      out.push_back({resend_request{request.key}, asker});
    return;
  }
  found->second.votes.resend(entry_of(request.received, self), sending_to(asker, out));
}

} // namespace homonym
