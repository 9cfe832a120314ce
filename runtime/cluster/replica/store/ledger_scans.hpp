#pragma once

#include <homonym/internal/runtime/cluster/replica/store/ledger.hpp>

namespace homonym {

/// Reads ranges of the ledger: what is on disk by the disk's thread, one range at a time, and the
/// rest from memory.
class ledger_scans {
public:
  /// Without `has_more`, the rows reach to the ledger's end at the moment of the call.
  using handler = std::function<void(row_selection)>;

  ledger_scans(const surroundings& around, const ledger& scanned)
      : around_(around), ledger_(scanned) {}

  /// `done` may be called at once, or never if `is_wanted` is given and has become false.
  void scan(row_query asked, handler done, std::function<bool()> is_wanted = {});
  void take(disk_events::scanned result);

private:
  struct open_scan {
    row_query asked;
    row_selection found;
    handler done;
    std::function<bool()> is_wanted;
  };

  void proceed(open_scan open);
  void ask_disk();

  const surroundings& around_;
  const ledger& ledger_;
  std::deque<open_scan> waiting_; // The disk is at the first.
};

} // namespace homonym
