#pragma once

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/journal_format.hpp>

namespace homonym {

/// What a node finds at its start.
struct saved_state {
  std::optional<ledger_head> head; ///< None before the first checkpoint.
  revision_number last_row = 0;
  std::uint64_t rows = 0;
  journal_mark reached;
  std::uint64_t salt = 0;
  lease_changes leases;
  std::array<std::string, 2> journal;
};

/// Brings the saved ledger up to date, so that the journal can be written over.
struct ledger_checkpoint {
  std::vector<ledger_row> rows;
  ledger_head head;
  journal_mark reached;
  lease_changes leases; ///< All of them.
};

struct row_query {
  revision_number after = 0;
  std::string prefix;
  std::size_t most_rows = 0;
  std::size_t most_bytes = 0; ///< The last row may go beyond it.
  /// Unless it is 0, the scan begins at the row that is this many matches back from `end`.
  std::size_t from_the_end = 0;
  /// The disk may have later rows, from a checkpoint that the replica has yet to hear of.
  revision_number end = 0;
};

struct row_selection {
  std::vector<ledger_row> rows;
  std::size_t bytes = 0;
  bool has_more = false;

  /// Takes a row that matches. Returns whether to go on.
  bool offer(ledger_row row, const row_query& limits) {
    has_more = rows.size() >= limits.most_rows || bytes >= limits.most_bytes;
    if (!has_more) {
      bytes += weight_of(row.key, row.decided);
      rows.push_back(std::move(row));
    }
    return !has_more;
  }
};

struct disk_trouble {
  enum class kind : std::uint8_t { no_room, failing, lost };

  kind what{};
  std::string detail;
};

namespace disk_events {

struct appended {
  std::optional<disk_trouble> trouble;
};

struct checkpointed {
  std::optional<disk_trouble> trouble;
};

struct scanned {
  row_selection found;
  revision_number last_row = 0; ///< That the disk had then.
};

/// Found between writes.
struct troubled {
  disk_trouble trouble;
};

} // namespace disk_events

using disk_event = std::variant<disk_events::appended, disk_events::checkpointed,
                                disk_events::scanned, disk_events::troubled>;

class disk_port : public legacy_store {
public:
  virtual bool is_durable() const = 0;
  virtual saved_state load() = 0;

  /// Throws an `environment_error` that names the file.
  [[noreturn]] virtual void refuse(const journal_damage& damage) const = 0;

  /// It is quick, and never waits for a write.
  virtual std::optional<ledger_row> find(const decision_key& key) = 0;

  // Each of these ends with a `disk_event`, and the replica does not call it again before that.
  virtual void append(journal_write frame) = 0;
  virtual void checkpoint(ledger_checkpoint changes) = 0;
  virtual void scan(row_query asked) = 0;
};

} // namespace homonym
