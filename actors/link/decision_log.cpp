#include <utility>

#include <homonym/internal/actors/link/decision_log.hpp>

// When a new `outgoing` is moved, g++ 12 looks into the alternatives that it does not hold.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

namespace homonym {

bool decision_log::contains(const decision_key& key) {
  return recent_[0].contains(key) || recent_[1].contains(key) || find(key).has_value();
}

std::optional<value> decision_log::find(const decision_key& key) {
  const auto place = unsaved_places_.find(key);
  return place != unsaved_places_.end() ? unsaved_[place->second].decided : store_->find(key);
}

void decision_log::append(msg::decide decided) {
  being_learnt_.erase(decided.key);
  if (recent_[0].size() == recent_keys)
    recent_[1] = std::exchange(recent_[0], {});
  recent_[0].insert(decided.key);
  unsaved_places_.emplace(decided.key, unsaved_.size());
  unsaved_.push_back(std::move(decided));
}

bool decision_log::hear(link_token from, std::uint64_t place, const decision_key& key,
                        bool is_open) {
  if (from != 0 && place == entry_of(read_, from) + 1)
    slot_of(read_, from) = place;
  return (is_open || !contains(key)) && being_learnt_.insert(key).second;
}

void decision_log::add_to(decision_store::batch& changes) const {
  changes.decisions = unsaved_;
  // After a crash, the saved positions must not skip a decision that was never saved.
  if (being_learnt_.empty() && !unsaved_.empty())
    changes.read_from_peers = &read_;
}

void decision_log::committed(std::vector<outgoing>& out) {
  for (auto& decided : unsaved_)
    out.push_back({numbered_message{++saved_, std::move(decided)}});
  unsaved_.clear();
  unsaved_places_.clear();
}

void decision_log::answer(link_token asker, std::uint64_t read, std::vector<outgoing>& out) {
  if (read >= saved_)
    return;
  for (auto& decided : store_->read_log(read, page_entries, page_bytes))
    out.push_back({numbered_message{++read, std::move(decided)}, asker});
  if (read < saved_)
    out.push_back({more_decisions{read}, asker});
}

void decision_log::continue_reading(link_token from, const more_decisions& more,
                                    std::vector<outgoing>& out) {
  // A page that came twice must not start a second chain of requests.
  if (entry_of(read_, from) < more.after || entry_of(continued_after_, from) >= more.after)
    return;
  slot_of(continued_after_, from) = more.after;
  out.push_back({request(), from});
}

} // namespace homonym
