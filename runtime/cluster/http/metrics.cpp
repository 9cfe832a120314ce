#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/http/metrics.hpp>

namespace homonym {
namespace {

std::string histogram_of(const sync_times& syncs) {
  constexpr std::string_view name = "homonym_sync_duration_seconds";
  const auto seconds = [](std::int64_t micros) { return static_cast<double>(micros) / 1e6; };
  auto text = fmt::format("# HELP {0} Time to make a write durable.\n# TYPE {0} histogram\n", name);
  for (std::size_t bound = 0; bound < syncs.within.size(); ++bound)
    text += fmt::format("{}_bucket{{le=\"{}\"}} {}\n", name,
                        seconds(sync_times::bounds_in_us.at(bound)), syncs.within.at(bound));
  return text + fmt::format("{0}_bucket{{le=\"+Inf\"}} {1}\n{0}_sum {2}\n{0}_count {1}\n", name,
                            syncs.count, seconds(syncs.total.count()));
}

} // namespace

std::string status_as_metrics(const node_status& status, std::uint64_t dropped_lines,
                              std::optional<std::chrono::sys_seconds> api_expiry) {
  std::string text;
  const auto add = [&text](std::string_view name, std::uint64_t number, std::string_view help) {
    text += fmt::format("# HELP homonym_{0} {1}\n# TYPE homonym_{0} {2}\nhomonym_{0} {3}\n", name,
                        help, name.ends_with("_total") ? "counter" : "gauge", number);
  };
  add("healthy", status.waiting_for.empty() ? 1 : 0, "1 if the node can do its job.");
  add("nodes", status.count, "Live nodes, as this one counts them.");
  add("leader_multiplicity", status.multiplicity, "Members of the leader group.");
  add("is_leader", status.is_leader ? 1 : 0, "1 if this node is in the leader group.");
  add("is_voter", status.voter ? 1 : 0, "1 if this node votes.");
  add("voters", status.size, "The wanted size of the cluster.");
  add("seats", status.seats, "Its present seats, of which a majority decides.");
  add("voters_reachable", status.voters_reachable, "Live voters, as this node counts them.");
  add("ready", status.not_ready.empty() ? 1 : 0, "1 if a rollout may go on past this node.");
  add("spares", status.spares, "Nodes that could take a seat now.");
  add("tolerated_failures", status.tolerated_failures.value_or(0), "Voters that may still fail.");
  add("swaps_total", status.swaps, "Seats that have changed hands, or were added or removed.");
  add("peers", status.peers, "Nodes that this one is linked to.");
  add("rival_nodes", status.rivals.size(), "Linked nodes of other clusters with this one's name.");
  add("undecided_keys", status.undecided_keys, "Keys being decided.");
  add("decisions_total", status.decisions, "Decided keys that this node holds.");
  add("leases", status.leases, "Slots that are held, of all locks.");
  add("lock_waiters", status.lock_waiters, "Clients that wait for a slot, at any node.");
  add("revision", status.revision, "The last change of the ledger that this node holds.");
  add("commits_total", status.commits, "Synced writes to the journal.");
  add("sent_bytes_total", status.bytes_sent, "Bytes sent to peers.");
  add("count_drops_total", status.count_drops, "Times that the count fell, rightly or not.");
  add("dropped_lines_total", dropped_lines, "Lines of log and output that nobody read in time.");
  const auto add_time = [&add](std::string_view name,
                               std::optional<std::chrono::sys_seconds> moment,
                               std::string_view help) {
    if (moment)
      add(fmt::format("{}_timestamp_seconds", name),
          static_cast<std::uint64_t>(moment->time_since_epoch().count()), help);
  };
  add_time("founded", status.founded_at, "When this cluster was founded or restored.");
  add_time("certificate_expiry", status.certificate_expiry,
           "When the TLS certificate or its CA expires.");
  add_time("api_certificate_expiry", api_expiry, "When the API's certificate expires.");
  return text + histogram_of(status.syncs);
}

} // namespace homonym
