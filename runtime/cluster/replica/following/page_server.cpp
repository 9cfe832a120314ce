#include <homonym/internal/runtime/cluster/replica/following/page_server.hpp>

namespace homonym {

void page_server::work() {
  for (auto each = waiting_.begin(); each != waiting_.end();) {
    const auto [peer, at] = *each;
    if (at.batch >= store_.head().batch || being_read_for_.contains(peer) ||
        around_.network->backlog(peer) >= parcel_pool::most_backlog) {
      ++each;
      continue;
    }
    each = waiting_.erase(each);
    being_read_for_.insert(peer);
    store_.scans().scan({at.revision, "", SIZE_MAX, around_.settings.sizes.page_bytes},
                        [this, to = peer, from = at](row_selection found) {
                          being_read_for_.erase(to);
                          ledger_page page{from.revision, std::move(found.rows)};
                          if (!found.has_more) {
                            page.head = store_.head();
                            page.leases = store_.leases().changes_since(from.batch);
                          }
                          check(invariant::no_gaps,
                                !page.head ||
                                    (page.rows.empty() ? page.after : page.rows.back().revision) >=
                                        store_.last_row(),
                                "the head comes only with the last row");
                          around_.network->send(to, encode_frame(page));
                        });
  }
}

} // namespace homonym
