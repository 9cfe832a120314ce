#pragma once

#include <atomic>

#include <homonym/internal/runtime/base/worker.hpp>
#include <homonym/internal/runtime/cluster/storage/journal_files.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_database.hpp>

namespace homonym {

/// Receives the results and failures of a `threaded_disk`. Calls come from the disk's threads.
class disk_listener {
public:
  virtual ~disk_listener() = default;
  virtual void happened(disk_event event) = 0;
  virtual void damaged(std::exception_ptr failure) = 0;
};

/// Implements `disk_port` with real files. The journal has its own thread, so that no vote waits
/// for the ledger. Without a data directory there is no journal, and the ledger is in a temporary
/// file.
class threaded_disk final : public disk_port {
public:
  threaded_disk(const replica_settings& settings, std::uint64_t salt_if_new,
                disk_listener& listener);

  /// Call once the replica has accepted what it has loaded, and before it starts.
  void mark_as_current() { ledger_.mark_as_current(); }

  bool is_durable() const override { return directory_.is_durable(); }
  saved_state load() override;
  [[noreturn]] void refuse(const journal_damage& damage) const override;

  std::optional<ledger_row> find(const decision_key& key) override { return ledger_.find(key); }
  std::uint64_t legacy_decisions() const override { return ledger_.summary().legacy_decisions; }
  std::uint64_t legacy_votes() const override { return ledger_.summary().legacy_votes; }
  std::optional<value> find_legacy_decision(const decision_key& key) override {
    return ledger_.find_legacy_decision(key);
  }
  std::optional<legacy_entry> legacy_at(std::uint64_t place) override {
    return ledger_.legacy_at(place);
  }

  void append(journal_write frame) override;
  void checkpoint(ledger_checkpoint changes) override;
  void scan(row_query asked) override;

private:
  template <class Work>
  void on_ledger_thread(Work work);
  void look_after();
  std::optional<disk_trouble> loss();

  disk_listener& listener_;
  data_directory directory_;
  ledger_database ledger_;
  std::optional<journal_files> journal_;
  std::atomic<bool> is_lost_ = false;
  unsigned idle_seconds_ = 0;
  std::optional<worker> journal_thread_;
  std::optional<worker> ledger_thread_;
};

} // namespace homonym
