#include <homonym/internal/runtime/cluster/replica/store/journal.hpp>

namespace homonym {

journal::journal(const surroundings& around, write_lane& lane, std::uint64_t salt, journal_end end,
                 journal_carry_over recovered)
    : around_(around), lane_(lane), salt_(salt), end_(end), reached_(end.mark),
      carried_(std::move(recovered)) {}

std::optional<std::string> journal::entry(std::string_view name) const {
  const auto found = carried_.entries.find(name);
  return found != carried_.entries.end() ? std::optional{found->second} : std::nullopt;
}

template <class Record>
void journal::append(const Record& record) {
  append_as<journal_record>(open_frame_, record);
  has_news_ = true;
  is_urgent_ = is_urgent_ || open_frame_.size() > around_.settings.sizes.generation_bytes / 4;
}

void journal::append_once(std::span<const shared_parcel> parcels) {
  for (const auto& each : parcels)
    if (!parcels_written_.contains(each->id)) {
      append(*each);
      parcels_written_.insert(each->id);
    }
  for (const auto& each : parcels)
    check(invariant::recoverable, parcels_written_.contains(each->id),
          "a record's parcels come before it");
}

journal::ticket journal::put(named_entry added) {
  append(added);
  carried_.entries[added.name] = std::move(added.bytes);
  hurry();
  return sealed_ + 1;
}

journal::ticket journal::add(saved_message sent, std::span<const shared_parcel> parcels) {
  append_once(parcels);
  append(sent);
  for (const auto& each : parcels)
    carried_.parcels.emplace(each->id, each);
  carried_.messages.push_back(std::move(sent));
  hurry();
  return sealed_ + 1;
}

void journal::add(const decided_batch& decided, std::span<const shared_parcel> parcels) {
  append_once(parcels);
  append(decided);
  close_batch();
}

void journal::add(const ledger_page& copied, bool ends_open_batch) {
  append(copied);
  if (ends_open_batch)
    close_batch();
}

void journal::close_batch() {
  sealed_messages_ = synced_messages_ = 0;
  carried_.messages.clear();
  carried_.parcels.clear();
  parcels_written_.clear();
}

std::size_t journal::messages_of(voter_token token, bool only_synced) const {
  const std::span all{carried_.messages};
  return static_cast<std::size_t>(std::ranges::count(
      only_synced ? all.first(synced_messages_) : all, token, &saved_message::token));
}

std::size_t journal::unsynced_bytes() const {
  return open_frame_.size() + (unsynced_frame_ ? unsynced_frame_->bytes.size() : 0);
}

void journal::write_if_due(ledger_position present, ledger_position saved) {
  // Even an empty frame shows whether a disk in trouble works again.
  if (!lane_.is_ready() || !(is_urgent_ || lane_.trouble()))
    return;
  if (!unsynced_frame_) {
    seal();
    sealed_batch_ = present.batch;
    if (end_.offset >= around_.settings.sizes.generation_bytes &&
        saved.covers(end_.generation_from))
      begin_generation(present, saved);
  }
  lane_.begin(around_.clock.now());
  around_.disk->append(*unsynced_frame_);
}

void journal::seal() {
  ++end_.mark.frame;
  unsynced_frame_ = make_frame(end_.mark, end_.offset, std::exchange(open_frame_, {}), salt_);
  end_.offset += unsynced_frame_->bytes.size();
  ++sealed_;
  sealed_messages_ = carried_.messages.size();
  has_news_ = is_urgent_ = false;
}

void journal::begin_generation(ledger_position present, ledger_position saved) {
  check(invariant::recoverable, saved.covers(end_.generation_from),
        "a checkpoint holds all that the next generation overwrites");
  around_.note("new-generation");
  append(generation_start{present, end_.mark.frame});
  end_ = {{end_.mark.generation + 1, 0}, 0, present};
  for (const auto& [name, bytes] : carried_.entries)
    append(named_entry{name, bytes});
  parcels_written_.clear();
  for (const auto& [id, each] : carried_.parcels)
    append_once({&each, 1});
  for (const auto& sent : carried_.messages)
    append(sent);
  has_news_ = is_urgent_ = false;
}

void journal::written() {
  if (lane_.trouble())
    return;
  check(invariant::recoverable, unsynced_frame_ && unsynced_frame_->mark > reached_,
        "frames are synced in order");
  synced_messages_ = sealed_messages_;
  reached_ = std::exchange(unsynced_frame_, std::nullopt).value().mark;
  synced_ = sealed_;
  synced_batch_ = sealed_batch_;
}

bool journal::needs_checkpoint(ledger_position saved) const {
  return 2 * end_.offset >= around_.settings.sizes.generation_bytes &&
         !saved.covers(end_.generation_from);
}

} // namespace homonym
