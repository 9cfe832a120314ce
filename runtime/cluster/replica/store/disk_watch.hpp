#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>

namespace homonym {

/// One kind of write, of which one at a time is under way.
class write_lane {
public:
  explicit write_lane(unsigned ticks_until_hung) : ticks_until_hung_(ticks_until_hung) {}

  /// After a failure, one write a tick tries again.
  bool is_ready() const { return !began_at_ && (!trouble_ || may_retry_); }
  bool is_hung() const { return ticks_waited_ == ticks_until_hung_; }
  const std::optional<disk_trouble>& trouble() const { return trouble_; }

  void begin(duration now) {
    began_at_ = now;
    may_retry_ = false;
  }

  /// Returns how long it took.
  duration end(duration now, const std::optional<disk_trouble>& trouble);
  void fail(const disk_trouble& trouble) { trouble_ = trouble; }
  void tick();

private:
  unsigned ticks_until_hung_;
  unsigned ticks_waited_ = 0;
  std::optional<duration> began_at_;
  std::optional<disk_trouble> trouble_;
  bool may_retry_ = false;
};

/// Knows whether the disk works, from how its writes end and how long they take.
class disk_watch {
public:
  explicit disk_watch(const surroundings& around) : around_(around) {}

  void take(const disk_event& happened);
  void tick();

  bool can_save() const;

  /// What it waits for while it cannot save.
  std::string hindrance() const;

  /// Of the journal.
  const sync_times& times() const { return times_; }

  write_lane journal{10};
  write_lane ledger{20}; ///< Its transactions are larger.

private:
  void tell_of_change();

  const surroundings& around_;
  bool told_of_trouble_ = false;
  sync_times times_;
};

} // namespace homonym
