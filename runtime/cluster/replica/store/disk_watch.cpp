#include <utility>

#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/replica/store/disk_watch.hpp>

namespace homonym {

duration write_lane::end(duration now, const std::optional<disk_trouble>& trouble) {
  ticks_waited_ = 0;
  trouble_ = trouble;
  return now - std::exchange(began_at_, std::nullopt).value();
}

void write_lane::tick() {
  may_retry_ = true;
  if (began_at_ && !is_hung())
    ++ticks_waited_;
}

void disk_watch::take(const disk_event& happened) {
  const auto now = around_.clock.now();
  if (const auto* appended = std::get_if<disk_events::appended>(&happened)) {
    const auto took = journal.end(now, appended->trouble);
    if (!appended->trouble)
      times_.add(took);
  } else if (const auto* checkpointed = std::get_if<disk_events::checkpointed>(&happened)) {
    ledger.end(now, checkpointed->trouble);
  } else if (const auto* troubled = std::get_if<disk_events::troubled>(&happened)) {
    journal.fail(troubled->trouble);
  }
  tell_of_change();
}

void disk_watch::tick() {
  journal.tick();
  ledger.tick();
  tell_of_change();
}

bool disk_watch::can_save() const {
  return !journal.trouble() && !ledger.trouble() && !journal.is_hung() && !ledger.is_hung();
}

std::string disk_watch::hindrance() const {
  const auto& trouble = journal.trouble() ? journal.trouble() : ledger.trouble();
  if (!trouble)
    return "its disk: a sync has hung for seconds";
  switch (trouble->what) {
  case disk_trouble::kind::no_room:
    return fmt::format("room in the {}: {}",
                       around_.disk->is_durable() ? "data directory" : "folder for temporary files",
                       trouble->detail);
  case disk_trouble::kind::lost:
    return "its data directory: " + trouble->detail;
  default:
    return "its disk, which refuses to write: " + trouble->detail;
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
