#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/members/first_batch.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_disk.hpp>

namespace homonym {
namespace {

constexpr std::size_t sector_bytes = 512;
constexpr std::size_t most_forgotten_frames = 6;

/// As the conversion from data format 1 leaves it.
std::vector<named_entry> entries_of_old_voter(const cluster_plan& plan, machine_index machine) {
  roster voters;
  while (voters.voters.size() < plan.size)
    voters.voters.emplace_back(2 * voters.voters.size() + 2);
  const saved_identity identity{std::string{simulated_cluster_name},
                                plan.size,
                                {voters.voters.at(machine), {1, 2}, {1, 2}, voters, voters}};
  return {{identity_entry, to_wire(identity)}};
}

} // namespace

simulated_disk::simulated_disk(const cluster_plan& plan, machine_index machine, timeline& time,
                               run_log& log, disk_owner& owner)
    : plan_(plan), time_(time), log_(log), owner_(owner),
      random_(hash_of(std::tuple{plan.seed, 2, machine})) {
  const auto& legacy = plan.machines[machine].legacy;
  format(legacy ? entries_of_old_voter(plan, machine) : std::vector<named_entry>{});
  if (const auto& rows = plan.machines[machine].restored) {
    format({restored_identity(std::string{simulated_cluster_name}, plan.size, 2, {})});
    save({*rows, restored_head(revision_number{2 * rows->size()}, {}), saved_.reached});
  }
  legacy_ = legacy.value_or(legacy_);
}

void simulated_disk::format(const std::vector<named_entry>& entries) {
  saved_ = {.reached = {1, 1}, .salt = random_.next()};
  saved_.journal.at(1) = first_frame(entries, saved_.salt).bytes;
}

void simulated_disk::wipe() {
  format({});
  rows_.clear();
  places_.clear();
  legacy_.clear();
  last_overwritten_.clear();
}

void simulated_disk::copy_from(const simulated_disk& original) {
  saved_ = original.saved_;
  rows_ = original.rows_;
  places_ = original.places_;
}

void simulated_disk::set(const disk_condition& condition) {
  if (std::exchange(condition_, condition).is_hung && !condition.is_hung)
    time_.after({}, [this] { finish_what_is_done(); });
}

std::optional<duration> simulated_disk::busy_since() const {
  return append_ ? std::optional{append_->began} : std::nullopt;
}

void simulated_disk::refuse(const journal_damage& damage) const {
  throw environment_error{std::string{"a node finds its directory damaged: "} + damage.what()};
}

// Reading

std::optional<ledger_row> simulated_disk::find(const decision_key& key) {
  const auto found = places_.find(key);
  return found != places_.end() ? std::optional{rows_[found->second]} : std::nullopt;
}

std::uint64_t simulated_disk::legacy_votes() const {
  return static_cast<std::uint64_t>(
      std::ranges::count_if(legacy_, [](const auto& entry) { return entry.round > 0; }));
}

std::optional<value> simulated_disk::find_legacy_decision(const decision_key& key) {
  const auto found = std::ranges::find(legacy_, key, &legacy_entry::key);
  return found != legacy_.end() && found->round == 0 ? std::optional{found->held} : std::nullopt;
}

std::optional<legacy_entry> simulated_disk::legacy_at(std::uint64_t place) {
  return place <= legacy_.size() ? std::optional{legacy_[place - 1]} : std::nullopt;
}

disk_events::scanned simulated_disk::select(const row_query& asked) const {
  disk_events::scanned result{.last_row = saved_.last_row};
  for (const auto& row : rows_)
    if (row.revision > asked.after && row.key.text.view().starts_with(asked.prefix) &&
        !result.found.offer(row, asked))
      break;
  return result;
}

// Work that takes time

template <class Work>
void simulated_disk::begin(std::optional<under_way<Work>>& slot, Work work, int times_a_sync) {
  if (slot)
    throw broken_property{"limits", "a node asked its disk again before it had an answer"};
  const auto usual = (plan_.usual_sync + condition_.delay) * times_a_sync;
  slot = {std::move(work), time_.now(), time_.now() + random_.between(usual / 2, usual)};
  time_.at(slot->ends, [this] { finish_what_is_done(); });
}

void simulated_disk::append(journal_write frame) {
  begin(append_, std::move(frame), 1);
  owner_.write_began(append_->ends - append_->began);
}

void simulated_disk::checkpoint(ledger_checkpoint changes) {
  begin(checkpoint_, std::move(changes), 3);
}

void simulated_disk::scan(row_query asked) {
  begin(scan_, std::move(asked), 1);
}

template <class Work>
std::optional<Work> simulated_disk::take_if_done(std::optional<under_way<Work>>& slot) {
  if (!slot || condition_.is_hung || time_.now() < slot->ends)
    return std::nullopt;
  return std::exchange(slot, std::nullopt)->work;
}

void simulated_disk::finish_what_is_done() {
  if (const auto frame = take_if_done(append_))
    tell(disk_events::appended{write_frame(*frame, condition_.is_full)});
  if (const auto changes = take_if_done(checkpoint_))
    tell(disk_events::checkpointed{save(*changes)});
  if (const auto asked = take_if_done(scan_))
    tell(select(*asked));
}

void simulated_disk::tell(disk_event happened) {
  owner_.tell_replica(
      [happened = std::move(happened)](replica& logic) { logic.from_disk(happened); });
}

std::optional<disk_trouble> simulated_disk::write_frame(const journal_write& frame, bool tears) {
  auto& file = saved_.journal.at(frame.mark.file());
  file.resize(std::max(file.size(), frame.offset + frame.bytes.size()));
  if (plan_.disk == disk_model::forgetful) {
    last_overwritten_.push_back(
        {frame.mark, frame.offset, file.substr(frame.offset, frame.bytes.size())});
    if (last_overwritten_.size() > most_forgotten_frames)
      last_overwritten_.pop_front();
  }
  // Each sector arrives, or stays as it was, or is left as rubbish.
  for (std::size_t at = 0; at < frame.bytes.size(); at += sector_bytes) {
    if (!tears || random_.chance(0.6))
      file.replace(frame.offset + at, sector_bytes, frame.bytes, at, sector_bytes);
    else if (random_.chance(0.3))
      file.replace(frame.offset + at, sector_bytes, sector_bytes,
                   static_cast<char>(random_.next()));
  }
  if (!condition_.is_full)
    return std::nullopt;
  log_.reach("failed-write");
  return disk_trouble{disk_trouble::kind::no_room, "the disk is full"};
}

std::optional<disk_trouble> simulated_disk::save(const ledger_checkpoint& changes) {
  if (condition_.is_full)
    return disk_trouble{disk_trouble::kind::no_room, "the disk is full"};
  for (const auto& row : changes.rows) {
    if (row.revision <= saved_.last_row || !places_.emplace(row.key, rows_.size()).second)
      throw broken_property{"node-failure", "a node saved a key or a revision twice"};
    rows_.push_back(row);
    saved_.last_row = row.revision;
  }
  saved_.rows = rows_.size();
  saved_.head = changes.head;
  saved_.leases = changes.leases;
  saved_.reached = changes.reached;
  if (changes.head.is_open())
    legacy_.clear();
  return std::nullopt;
}

void simulated_disk::crash(bool loses_power) {
  if (append_)
    log_.reach(loses_power ? "torn-write" : "kill-during-write");
  if (append_ && (loses_power || random_.chance(0.5)))
    write_frame(append_->work, loses_power || condition_.is_full);
  if (checkpoint_ && random_.chance(0.5))
    save(checkpoint_->work);
  append_.reset();
  checkpoint_.reset();
  scan_.reset();
  if (!loses_power)
    return;
  // It forgets only as far back as a start could not tell.
  for (auto lost = random_.below(last_overwritten_.size() + 1);
       lost > 0 && last_overwritten_.back().mark > saved_.reached;
       --lost, last_overwritten_.pop_back()) {
    const auto& [mark, offset, bytes] = last_overwritten_.back();
    saved_.journal.at(mark.file()).replace(offset, bytes.size(), bytes);
  }
  last_overwritten_.clear();
}

} // namespace homonym
