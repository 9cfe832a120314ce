#pragma once

#include <homonym/internal/runtime/cluster/replica/ports.hpp>

namespace homonym {

/// Knows whether the disk works, from how its writes end and how long they take.
class disk_watch {
public:
  /// A write that has lasted this many ticks counts as hung.
  static constexpr unsigned ticks_until_hung = 10;

  explicit disk_watch(const surroundings& around) : around_(around) {}

  /// After a failure, one write a tick tries again.
  bool is_ready() const { return !began_at_ && (!trouble_ || may_retry_); }
  bool is_writing() const { return began_at_.has_value(); }
  bool wants_retry() const { return trouble_.has_value(); }

  void write_began();
  void write_ended(const std::optional<disk_trouble>& trouble);
  void troubled(const disk_trouble& trouble);
  void tick();

  bool can_save() const { return !trouble_ && ticks_waited_ < ticks_until_hung; }

  /// What it waits for while it cannot save.
  std::string hindrance() const;

  const sync_times& times() const { return times_; }

private:
  void tell_of_change();

  const surroundings& around_;
  std::optional<duration> began_at_;
  unsigned ticks_waited_ = 0;
  std::optional<disk_trouble> trouble_;
  bool may_retry_ = false;
  bool told_of_trouble_ = false;
  sync_times times_;
};

} // namespace homonym
