#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/replica/clients/status_board.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/census.hpp>

namespace homonym {
namespace {

/// A wait that is over sooner than this is not worth a line in the log.
constexpr duration wait_worth_telling = std::chrono::milliseconds{500};

} // namespace

status_board::status_board(const surroundings& around, const seating& seats, const disk_watch& disk,
                           const replica_store* store)
    : around_(around), seats_(seats), disk_(disk),
      store_(store), status_{.id = around.settings.id,
                             .size = store != nullptr ? store->wanted_size() : 0,
                             .waiting_for = "its first count",
                             .cluster = around.settings.cluster,
                             .not_ready = "its first count",
                             .seats = seats.size()} {
  if (store != nullptr)
    around.publish_revision(store->position().revision, store->decisions());
  around.publish_status(status_);
}

bool status_board::is_ready_itself() const {
  return disk_.can_save() && seats_.is_settled() && !trusted_.empty();
}

std::string status_board::hindrance() const {
  if (!disk_.can_save())
    return disk_.hindrance();
  if (!seats_.is_settled())
    return seats_.hindrance();
  if (trusted_.empty())
    return "its first count";
  if (auto want = want_of_voters(); !want.empty() || store_ == nullptr)
    return want;
  if (seats_.is_far_behind())
    return "the ledger, which it is copying";
  return !store_->head().is_open() ? "a majority of the voters to open the ledger" : "";
}

std::size_t status_board::reachable_voters() const {
  // The count can lag by a long timeout, when the links already know better.
  return std::min(trusted_.size() - count_of(node_role::observer, trusted_),
                  seats_.linked_voters());
}

std::size_t status_board::able_voters() const {
  // The detector's view is up to a round old, and a peer's own word may be that of a frozen node.
  const auto hindered = seats_.hindered_voters();
  const auto reachable = reachable_voters();
  return std::min(seats_.linked_voters() - hindered,
                  std::max(count_of(node_role::able_voter, trusted_),
                           reachable - std::min(reachable, hindered)));
}

std::string status_board::want_of_voters() const {
  const auto& settings = around_.settings;
  if (settings.size == 0)
    return {};
  const auto needed = settings.assume_synchrony ? 1 : seats_.majority();
  const auto reachable = reachable_voters();
  if (reachable < needed)
    return fmt::format("a majority: it can reach {} of {} voters, and needs {}", reachable,
                       seats_.size(), needed);
  const auto able = able_voters();
  if (able < needed)
    return fmt::format("a majority: {} of {} voters can vote, and it needs {}; the others in reach "
                       "cannot save their votes, are cut off, or are far behind",
                       able, seats_.size(), needed);
  return {};
}

std::string status_board::explain_silence() const {
  const auto waits_for = hindrance();
  if (is_ready_itself() && !waits_for.empty())
    return "is waiting for " + waits_for;
  return fmt::format("can reach {} of {} voters{}{}", status_.voters_reachable, seats_.size(),
                     waits_for.empty() ? "" : ", and is waiting for ", waits_for);
}

void status_board::note_last_swap(const ledger_head& head) {
  auto& recent = status_.recent_swaps;
  if (!head.last_swap ||
      (!recent.empty() && recent.back().revision == head.last_swap_revision.get()))
    return;
  recent.push_back(
      {head.last_swap->seat.get(), head.last_swap->is_removal ? "" : head.last_swap->id.text.str(),
       head.last_swap_revision.get(),
       std::chrono::sys_seconds{std::chrono::floor<std::chrono::seconds>(around_.clock.wall())}});
  if (!head.last_swap->is_removal)
    status_.last_swap = recent.back();
  if (recent.size() > node_limits::recent_swaps)
    recent.erase(recent.begin());
}

void status_board::describe_ledger(const log_report& log) {
  const auto& head = store_->head();
  status_.undecided_keys = log.undecided_keys + store_->legacy().votes();
  status_.decisions = store_->decisions();
  status_.revision = store_->position().revision.get();
  status_.leases = store_->leases().leases();
  status_.lock_waiters = store_->leases().waiters();
  status_.swaps = head.swaps();
  status_.size = store_->wanted_size();
  status_.seats = seats_.size();
  status_.resize_waits_for = log.sizes.hindrance();
  // The count follows a removed voter only with its next poll.
  status_.voters_reachable = std::min(status_.voters_reachable, status_.seats);
  if (status_.waiting_for.empty() && std::exchange(size_told_, status_.size) != status_.size)
    around_.events.on_notice(
        notice_level::info,
        fmt::format(
            "the size of this cluster is {}{}", status_.size,
            status_.size == around_.settings.size
                ? ""
                : fmt::format(
                      ", as its ledger says, so --size {} is ignored. `homonym resize` changes it",
                      around_.settings.size)));
  note_last_swap(head);
  const auto needed = around_.settings.assume_synchrony ? 1 : seats_.majority();
  const auto able = able_voters();
  status_.tolerated_failures = able >= needed ? std::optional{able - needed} : std::nullopt;
}

void status_board::refresh(const std::optional<log_report>& log) {
  const auto headlines = [this] {
    return std::tuple{status_.trusted, status_.leader, status_.multiplicity, status_.is_leader,
                      status_.voter,   status_.swaps,  status_.size};
  };
  const auto before = headlines();
  const auto now = around_.clock.now();
  status_.voter = seats_.own_seat() != 0;
  take_census(trusted_, seats_.own().can_lead, status_);
  if (status_.waiting_for.empty())
    waiting_since_ = now;
  status_.waiting_for = hindrance();
  status_.peers = seats_.peers().size();
  status_.bytes_sent = around_.network->bytes_sent();
  if (log)
    describe_ledger(*log);
  members_.describe(log ? &log->peers : nullptr, status_);
  status_.syncs = disk_.times();
  status_.commits = status_.syncs.count;
  around_.publish_status(status_);
  if (before != headlines())
    around_.events.on_change(status_);
  if (status_.waiting_for.empty())
    last_told_.clear();
  else if (now - waiting_since_ >= wait_worth_telling &&
           std::exchange(last_told_, status_.waiting_for) != status_.waiting_for)
    around_.events.on_notice(notice_level::info, "waiting for " + status_.waiting_for);
}

} // namespace homonym
