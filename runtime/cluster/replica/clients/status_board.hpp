#pragma once

#include <homonym/internal/runtime/cluster/replica/clients/member_report.hpp>
#include <homonym/internal/runtime/cluster/replica/members/resizing.hpp>

namespace homonym {

/// What the parts that take decisions add to a status.
struct log_report {
  std::size_t undecided_keys;
  const peer_progress& peers;
  const resizing& sizes;
};

/// Works out a node's status and health, and tells its user of changes.
class status_board {
public:
  status_board(const surroundings& around, const seating& seats, const disk_watch& disk,
               const replica_store* store);

  void counted(multiset trusted) { trusted_ = std::move(trusted); }
  void refresh(const std::optional<log_report>& log);

  const node_status& status() const { return status_; }

  /// What keeps the node from doing its job. Empty if nothing does.
  std::string hindrance() const;

  /// Ends the sentence "no answer; this node ...".
  std::string explain_silence() const;

private:
  bool is_ready_itself() const;
  std::size_t reachable_voters() const;
  std::size_t able_voters() const;
  std::string want_of_voters() const;
  void note_last_swap(const ledger_head& head);
  void describe_ledger(const log_report& log);

  const surroundings& around_;
  const seating& seats_;
  const disk_watch& disk_;
  const replica_store* store_;
  member_report members_{around_, seats_, store_};
  multiset trusted_;
  node_status status_;
  std::string last_told_;
  std::size_t size_told_ = around_.settings.size;
  duration waiting_since_ = around_.clock.now();
};

} // namespace homonym
