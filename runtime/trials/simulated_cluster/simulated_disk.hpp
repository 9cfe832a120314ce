#pragma once

#include <deque>
#include <map>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/cluster/replica/replica.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/run_log.hpp>

namespace homonym {

struct disk_condition {
  duration delay{};
  bool is_hung = false;
  bool is_full = false;
};

/// A machine, as its disk sees it.
class disk_owner {
public:
  virtual ~disk_owner() = default;

  /// Runs `event` now, or when a pause is over.
  virtual void tell_replica(std::function<void(replica&)> event) = 0;

  /// `expected` is how long it will take.
  virtual void write_began(duration expected) = 0;
};

/// Stands in for a data directory. The journal is real bytes, of which a power cut tears the last
/// write. A checkpoint is a transaction, and so is kept whole or lost.
class simulated_disk final : public disk_port {
public:
  simulated_disk(const cluster_plan& plan, machine_index machine, timeline& time, run_log& log,
                 disk_owner& owner);

  void set(const disk_condition& condition);
  void crash(bool loses_power);
  void wipe();

  /// As a snapshot does. It has no write that is under way.
  void copy_from(const simulated_disk& original);

  /// When the write to the journal that is under way began.
  std::optional<duration> busy_since() const;

  bool is_durable() const override { return plan_.has_directories; }
  saved_state load() override { return saved_; }
  [[noreturn]] void refuse(const journal_damage& damage) const override;
  std::optional<ledger_row> find(const decision_key& key) override;
  std::uint64_t legacy_decisions() const override { return legacy_.size() - legacy_votes(); }
  std::uint64_t legacy_votes() const override;
  std::optional<value> find_legacy_decision(const decision_key& key) override;
  std::optional<legacy_entry> legacy_at(std::uint64_t place) override;
  void append(journal_write frame) override;
  void checkpoint(ledger_checkpoint changes) override;
  void scan(row_query asked) override;

private:
  template <class Work>
  struct under_way {
    Work work;
    duration began;
    duration ends;
  };

  template <class Work>
  void begin(std::optional<under_way<Work>>& slot, Work work, int times_a_sync);
  template <class Work>
  std::optional<Work> take_if_done(std::optional<under_way<Work>>& slot);

  void finish_what_is_done();
  std::optional<disk_trouble> write_frame(const journal_write& frame, bool tears);
  std::optional<disk_trouble> save(const ledger_checkpoint& changes);
  disk_events::scanned select(const row_query& asked) const;
  void format(const std::vector<named_entry>& entries);
  void tell(disk_event happened);

  const cluster_plan& plan_;
  timeline& time_;
  run_log& log_;
  disk_owner& owner_;
  random_source random_;
  disk_condition condition_;

  saved_state saved_;
  std::vector<ledger_row> rows_;
  std::map<decision_key, std::size_t> places_;
  std::vector<legacy_entry> legacy_;
  std::deque<journal_write> last_overwritten_; // What a forgetful disk goes back to.

  std::optional<under_way<journal_write>> append_;
  std::optional<under_way<ledger_checkpoint>> checkpoint_;
  std::optional<under_way<row_query>> scan_;
};

} // namespace homonym
