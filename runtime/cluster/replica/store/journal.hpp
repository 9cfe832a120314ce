#pragma once

#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/replica/store/disk_watch.hpp>

namespace homonym {

/// What a checkpoint does not hold, so that each new generation of the journal has to repeat it.
struct journal_carry_over {
  std::map<std::string, std::string, std::less<>> entries;
  std::vector<saved_message> messages;
  std::map<parcel_id, shared_parcel> parcels; ///< The parcels that those messages name.
};

/// The write-ahead log. It gathers records, and hands them to the disk as one frame for each sync.
class journal {
public:
  /// Counts the frames of this run.
  using ticket = std::uint64_t;

  journal(const surroundings& around, write_lane& lane, std::uint64_t salt, journal_end end,
          journal_carry_over recovered);

  std::optional<std::string> entry(std::string_view name) const;
  const journal_carry_over& carried() const { return carried_; }

  // These two ask for a sync at once, and return the frame that `has_synced` will confirm.
  ticket put(named_entry added);
  ticket add(saved_message sent, std::span<const shared_parcel> parcels);

  // These two wait for the next sync or tick. Either may end the open batch.
  void add(const decided_batch& decided, std::span<const shared_parcel> parcels);
  void add(const ledger_page& copied, bool ends_open_batch);

  bool has_synced(ticket frame) const { return frame <= synced_; }
  /// How many messages of the open batch it has under that token: in all, or in synced frames.
  std::size_t messages_of(voter_token token, bool only_synced) const;

  /// The last batch that a frame of this run has put on disk.
  batch_number synced_batch() const { return synced_batch_; }
  journal_mark reached() const { return reached_; }
  std::size_t unsynced_bytes() const;

  void hurry() { is_urgent_ = is_urgent_ || has_news_; }

  /// The ledger is at `present`, and its last checkpoint at `saved`.
  void write_if_due(ledger_position present, ledger_position saved);
  void written();

  /// Whether the other file will soon be needed, and holds what the ledger lacks.
  bool needs_checkpoint(ledger_position saved) const;

private:
  template <class Record>
  void append(const Record& record);
  void append_once(std::span<const shared_parcel> parcels);
  void close_batch();
  void seal();
  void begin_generation(ledger_position present, ledger_position saved);

  const surroundings& around_;
  write_lane& lane_;
  std::uint64_t salt_;
  journal_end end_; // Where the open frame will go.
  journal_mark reached_;
  journal_carry_over carried_;
  std::set<parcel_id> parcels_written_; // For the open batch, in this generation.

  std::string open_frame_;
  bool has_news_ = false;
  bool is_urgent_ = false;
  std::optional<journal_write> unsynced_frame_; // After a failure, the very same is written again.
  ticket sealed_ = 0;
  ticket synced_ = 0;
  batch_number sealed_batch_ = 0;
  batch_number synced_batch_ = 0;
  // How many of the carried messages those frames hold.
  std::size_t sealed_messages_ = carried_.messages.size();
  std::size_t synced_messages_ = sealed_messages_;
};

} // namespace homonym
