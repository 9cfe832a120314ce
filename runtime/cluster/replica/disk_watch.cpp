#include <utility>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cluster/replica/disk_watch.hpp>

namespace homonym {

void disk_watch::write_began() {
  began_at_ = around_.clock.now();
  may_retry_ = false;
}

void disk_watch::write_ended(const std::optional<disk_trouble>& trouble) {
  const auto took = around_.clock.now() - std::exchange(began_at_, std::nullopt).value();
  ticks_waited_ = 0;
  trouble_ = trouble;
  if (!trouble) {
    ++times_.count;
    times_.total += took;
    for (std::size_t bound = 0; bound < times_.within.size(); ++bound)
      times_.within.at(bound) += took.count() <= sync_times::bounds_in_us.at(bound) ? 1U : 0U;
  }
  tell_of_change();
}

void disk_watch::troubled(const disk_trouble& trouble) {
  trouble_ = trouble;
  tell_of_change();
}

void disk_watch::tick() {
  may_retry_ = true;
  if (began_at_ && ticks_waited_ < ticks_until_hung)
    ++ticks_waited_;
  tell_of_change();
}

std::string disk_watch::hindrance() const {
  if (!trouble_)
    return fmt::format("its disk: a sync has hung for more than {}",
                       exact_duration(ticks_until_hung * node_tick));
  switch (trouble_->what) {
  case disk_trouble::kind::no_room:
    return fmt::format("room in the {}: {}",
                       around_.disk->is_durable() ? "data directory" : "folder for temporary files",
                       trouble_->detail);
  case disk_trouble::kind::lost:
    return "its data directory: " + trouble_->detail;
  default:
    return "its disk, which refuses to write: " + trouble_->detail;
  }
}

void disk_watch::tell_of_change() {
  if (std::exchange(told_of_trouble_, !can_save()) == !can_save())
    return;
  if (can_save())
    around_.events.on_notice(notice_level::info, "the data directory takes writes again");
  else
    around_.events.on_notice(notice_level::warning, "not voting while it waits for " + hindrance());
}

} // namespace homonym
