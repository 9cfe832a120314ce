#include <algorithm>

#include <homonym/internal/runtime/cluster/replica/store/ledger_scans.hpp>

namespace homonym {

void ledger_scans::scan(row_query asked, handler done, std::function<bool()> is_wanted) {
  // The newest rows are in memory, and the disk has to find only those that they lack.
  asked.end = ledger_.last_saved_row();
  const auto& rows = ledger_.unsaved();
  for (auto row = rows.rbegin();
       row != rows.rend() && asked.from_the_end > 0 && row->revision > asked.after; ++row)
    if (row->key.text.view().starts_with(asked.prefix) && --asked.from_the_end == 0)
      asked.after = revision_number{row->revision.get() - 1};
  proceed({std::move(asked), {}, std::move(done), std::move(is_wanted)});
}

void ledger_scans::proceed(open_scan open) {
  if (!open.found.has_more && open.asked.after < ledger_.last_saved_row()) {
    waiting_.push_back(std::move(open));
    if (waiting_.size() == 1)
      ask_disk();
    return;
  }
  const auto& rows = ledger_.unsaved();
  for (auto row = std::ranges::upper_bound(rows, open.asked.after, {}, &ledger_row::revision);
       row != rows.end() && !open.found.has_more; ++row)
    if (row->key.text.view().starts_with(open.asked.prefix))
      open.found.offer(*row, open.asked);
  open.done(std::move(open.found));
}

void ledger_scans::ask_disk() {
  around_.note("scan-of-disk");
  const auto& [asked, found, done, is_wanted] = waiting_.front();
  around_.disk->scan({asked.after, asked.prefix, asked.most_rows - found.rows.size(),
                      asked.most_bytes - std::min(asked.most_bytes, found.bytes),
                      asked.from_the_end, asked.end});
}

void ledger_scans::take(disk_events::scanned result) {
  auto open = std::move(waiting_.front());
  waiting_.pop_front();
  std::erase_if(waiting_,
                [](const open_scan& each) { return each.is_wanted && !each.is_wanted(); });
  if (!waiting_.empty())
    ask_disk();
  std::ranges::move(result.found.rows, std::back_inserter(open.found.rows));
  open.found.bytes += result.found.bytes;
  open.found.has_more = result.found.has_more;
  open.asked.from_the_end = 0;
  open.asked.after = std::max(open.asked.after, result.last_row);
  proceed(std::move(open));
}

} // namespace homonym
