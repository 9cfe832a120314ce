#include <homonym/internal/runtime/cluster/replica/following/ledger_feeds.hpp>

namespace homonym {

void ledger_feeds::work() {
  for (auto each = waiting_.begin(); each != waiting_.end();) {
    const auto [peer, at] = *each;
    if (at.batch >= log_.head().batch || being_read_for_.contains(peer) ||
        around_.network->backlog(peer) >= parcel_shelf::most_backlog) {
      ++each;
      continue;
    }
    each = waiting_.erase(each);
    being_read_for_.insert(peer);
    log_.scans().scan({at.revision, "", SIZE_MAX, around_.settings.sizes.page_bytes},
                      [this, to = peer, from = at](row_selection found) {
                        being_read_for_.erase(to);
                        ledger_page page{from.revision, std::move(found.rows)};
                        if (!found.has_more) {
                          page.head = log_.head();
                          page.leases = log_.leases().changes_since(from.batch);
                        }
                        around_.network->send(to, encode_frame(page));
                      });
  }
}

} // namespace homonym
