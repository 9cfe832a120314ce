#include <algorithm>
#include <utility>

#include <homonym/internal/actors/link/link_endpoint.hpp>

// When a new `outgoing` is moved, g++ 12 looks into the alternatives that it does not hold.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

namespace homonym {
namespace {

constexpr std::size_t messages_in_a_round = 4;

/// COORD and PH0 only steer a round. Whatever a process says in them after a restart is safe.
bool is_vote(const message& sent) {
  return kind_of(sent) != message_kind::coord && kind_of(sent) != message_kind::ph0;
}

} // namespace

link_endpoint::link_endpoint(decision_archive& store, decision_store::contents loaded,
                             bool catches_up)
    : log_(store, loaded.decisions, std::move(loaded.read_from_peers)), catches_up_(catches_up) {
  for (auto& [key, sent] : loaded.undecided) {
    const auto saved = sent.size();
    instances_[key] = {.outbox = std::move(sent), .saved = saved, .heard_since_tick = false};
  }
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
    found.push_back({key, instances_.at(key).outbox});
  return found;
}

bool link_endpoint::open(const decision_key& key, std::size_t value_bytes) {
  if (!is_open(key) && log_.contains(key))
    return false;
  open_undecided(key, value_bytes);
  return true;
}

std::vector<decision_key> link_endpoint::abandon_votes() {
  auto keys = sorted_open_keys();
  instances_.clear();
  awaiting_sync_.clear();
  in_sync_.clear();
  open_bytes_ = 0;
  return keys;
}

void link_endpoint::weigh(instance& open, std::size_t value_bytes) {
  if (value_bytes > open.value_bytes)
    open_bytes_ += value_bytes - std::exchange(open.value_bytes, value_bytes);
}

// Sending

void link_endpoint::send(message body, std::vector<outgoing>& out) {
  const auto& key = *key_of(body);
  if (auto* decided = std::get_if<msg::decide>(&body)) {
    if (const auto closed = instances_.extract(key))
      open_bytes_ -= closed.mapped().value_bytes;
    log_.append(std::move(*decided));
    return;
  }
  // A decided key must never be open again.
  if (!is_open(key) && log_.contains(key))
    return;
  auto& open = instances_[key];
  if (const auto* opening = std::get_if<msg::coord>(&body))
    weigh(open, opening->est.text.size());
  if (!is_vote(body))
    out.push_back({numbered_message{open.outbox.size(), body}});
  else if (!std::exchange(open.awaits_sync, true))
    awaiting_sync_.push_back(key);
  open.outbox.reserve(messages_in_a_round);
  open.outbox.push_back(std::move(body));
}

sync_need link_endpoint::needs_sync() const {
  if (!awaiting_sync_.empty())
    return sync_need::now;
  return log_.unsaved() > 0 ? sync_need::soon : sync_need::none;
}

bool link_endpoint::sync(std::vector<outgoing>& out) {
  const bool saved = store_->commit(begin_sync());
  end_sync(saved, out);
  return saved;
}

decision_store::batch link_endpoint::begin_sync() {
  decision_store::batch changes;
  in_sync_.swap(awaiting_sync_);
  for (const auto& key : in_sync_) {
    if (const auto found = instances_.find(key); found != instances_.end()) {
      auto& open = found->second;
      changes.votes.emplace_back(&key, std::span{open.outbox}.subspan(open.saved));
      open.being_saved = open.outbox.size();
      open.awaits_sync = false;
    }
  }
  log_.add_to(changes);
  return changes;
}

void link_endpoint::end_sync(bool saved, std::vector<outgoing>& out) {
  for (const auto& key : in_sync_) {
    const auto found = instances_.find(key);
    if (found == instances_.end())
      continue;
    auto& open = found->second;
    if (!saved && !std::exchange(open.awaits_sync, true))
      awaiting_sync_.push_back(key);
    for (; saved && open.saved < open.being_saved; ++open.saved)
      if (is_vote(open.outbox[open.saved]))
        out.push_back({numbered_message{open.saved, open.outbox[open.saved]}});
  }
  in_sync_.clear();
  if (saved)
    log_.committed(out);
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
    resend_request request{key, {}, !open.outbox.empty()};
    for (const auto& seen : open.seen)
      request.received.push_back(seen.first_missing());
    out.push_back({std::move(request)});
  }
}

bool link_endpoint::has_backed_a_value(const decision_key& key) const {
  const auto found = instances_.find(key);
  return found != instances_.end() &&
         std::ranges::any_of(found->second.outbox, [](const message& sent) {
           const auto* vote = std::get_if<msg::ph2>(&sent);
           return vote != nullptr && vote->est;
         });
}

// Receiving

bool link_endpoint::receive(link_token self, link_token from, link_token reply_to,
                            const packet& arrived, std::vector<outgoing>& out) {
  if (const auto* numbered = std::get_if<numbered_message>(&arrived)) {
    if (const auto* decided = std::get_if<msg::decide>(&numbered->body))
      return log_.hear(from, numbered->number, decided->key, is_open(decided->key));
    return self != 0 && from != 0 && accept(from, reply_to, *numbered, out);
  }
  if (const auto* more = std::get_if<more_decisions>(&arrived)) {
    if (from != 0)
      log_.continue_reading(from, *more, out);
  } else if (const auto* request = std::get_if<resend_request>(&arrived)) {
    answer(self, reply_to, *request, out);
  } else if (self != 0 && from != self) {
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
  const bool is_new = slot_of(open.seen, from).insert(arrived.number);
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
    if (!answer_with_decision(request.key, asker, out) && request.has_sent && self != 0)
      out.push_back({resend_request{request.key}, asker});
    return;
  }
  const auto& open = found->second;
  const auto first = entry_of(request.received, self);
  for (auto place = first; place < open.outbox.size() && place - first < longest_answer; ++place)
    if (place < open.saved || !is_vote(open.outbox[place]))
      out.push_back({numbered_message{place, open.outbox[place]}, asker});
}

} // namespace homonym
