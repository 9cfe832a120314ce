#pragma once

#include <map>
#include <set>

#include <homonym/internal/runtime/cluster/replica/store/disk_watch.hpp>

namespace homonym {

/// What a new generation has to say again.
struct journal_carry_over {
  std::map<std::string, std::string, std::less<>> entries;
  std::vector<saved_message> messages;
  std::map<parcel_id, shared_parcel> parcels; ///< That those name.
};

/// Gathers records, and hands them to the disk a frame at a time.
class journal {
public:
  /// Counts the frames of this run.
  using ticket = std::uint64_t;

  journal(const surroundings& around, write_lane& lane, std::uint64_t salt, journal_end end,
          journal_carry_over recovered);

  std::optional<std::string> entry(std::string_view name) const;
  const journal_carry_over& carried() const { return carried_; }

  // These two are synced at once.
  ticket put(named_entry added);
  ticket add(saved_message sent, std::span<const shared_parcel> parcels);

  // These two wait for the next sync or tick. Either may end the open batch.
  void add(const decided_batch& decided, std::span<const shared_parcel> parcels);
  void add(const ledger_page& copied, bool ends_open_batch);

  bool has_synced(ticket frame) const { return frame <= synced_; }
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
  void begin_generation(ledger_position present);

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
};

} // namespace homonym
