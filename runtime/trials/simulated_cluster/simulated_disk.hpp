#pragma once

#include <homonym/internal/actors/link/memory_store.hpp>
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

/// Stands in for a data directory. A write that a crash interrupts is kept whole, or lost.
class simulated_disk final : public disk_port {
public:
  simulated_disk(const cluster_plan& plan, machine_index machine, timeline& time, run_log& log,
                 disk_owner& owner);

  void set(const disk_condition& condition);
  void crash(bool loses_power);
  void wipe();

  /// When the write that is under way began.
  std::optional<duration> busy_since() const {
    return pending_ ? std::optional{began_} : std::nullopt;
  }

  contents load() override { return store_.load(); }
  std::optional<value> find(const decision_key& key) override { return store_.find(key); }
  std::vector<msg::decide> read_log(std::uint64_t after, std::size_t most,
                                    std::size_t most_bytes) override {
    return store_.read_log(after, most, most_bytes);
  }
  bool is_durable() const override { return plan_.has_directories; }
  std::optional<std::string> load_entry(std::string_view name) override;
  void write(disk_write asked) override;

private:
  void finish();
  void apply(const disk_write& done);
  void replay();

  const cluster_plan& plan_;
  timeline& time_;
  run_log& log_;
  disk_owner& owner_;
  random_source random_;
  disk_condition condition_;
  std::vector<disk_write> done_;
  memory_store store_{true};
  std::map<std::string, std::string, std::less<>> entries_;
  std::optional<disk_write> pending_;
  duration began_{};
  duration ends_at_{};
};

} // namespace homonym
