#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/members/founding.hpp>

namespace homonym {
namespace {

/// Nodes that were started together find each other within this time.
constexpr duration wait_for_durable_nodes = std::chrono::seconds{1};

} // namespace

bool founding::stays_out(const node_state& own) const {
  // A restored cluster exists already, so --join-only allows filling its seats.
  return options_.observer || (options_.join_only && own.paxos.fixed.voters.empty()) ||
         (options_.is_short_lived && own.paxos.fixed.is_complete(own.first_size));
}

std::size_t founding::quorum(const node_state& own) const {
  return options_.start_with_majority ? majority_of(own.first_size) : own.first_size;
}

node_state founding::advance(const node_state& own, bool has_looked, bool on_tick) {
  auto next = own;
  for (const auto& [peer, other] : peers_)
    if (adopt_roster(next.paxos, other.said.paxos))
      next.first_size = other.said.first_size;
  if (own.stays_out || next.paxos.fixed.is_complete(next.first_size))
    return next;

  paxos_terms terms{.size = next.first_size,
                    .quorum = quorum(next),
                    .sees_all_it_can = has_looked && awaited_answer(next).empty(),
                    .founded_at = std::max(around_.clock.wall(), duration{1})};
  if (const auto step = options_.assume_synchrony)
    terms.founded_at += std::chrono::milliseconds{500} + 4 * *step;
  if (own.is_durable)
    terms.durable.insert(next.paxos.token);
  std::vector<paxos_state> linked;
  for (const auto& [peer, other] : peers_) {
    if (other.said.stays_out)
      continue;
    linked.push_back(other.said.paxos);
    if (other.said.is_durable)
      terms.durable.insert(other.said.paxos.token);
  }
  terms.may_open_ballot = !awaits_durable_nodes(next, linked.size() + 1, terms.durable.size()) &&
                          (on_tick || next.paxos.promised.attempt < 3);
  const auto advanced = advance_paxos(next.paxos, linked, terms);
  check(invariant::one_roster, advanced.promised >= next.paxos.promised,
        "no promise is taken back");
  check(invariant::one_roster,
        !next.paxos.fixed.voters.empty() || advanced.fixed.voters.empty() ||
            !around_.network->mute_address(),
        "no cluster is founded beside a mute address");
  next.paxos = advanced;
  return next;
}

/// If only some of the voters would have a directory, more nodes with one may be about to come.
bool founding::awaits_durable_nodes(const node_state& own, std::size_t in_sight,
                                    std::size_t durable) {
  if (in_sight < quorum(own) || durable == 0 || durable >= std::min(in_sight, own.first_size))
    return false;
  const auto now = around_.clock.now();
  had_a_quorum_at_ = had_a_quorum_at_.value_or(now);
  return now < *had_a_quorum_at_ + wait_for_durable_nodes;
}

std::string founding::awaited_answer(const node_state& own) const {
  if (!own.paxos.fixed.voters.empty())
    return {};
  if (const auto mute = around_.network->mute_address())
    return fmt::format(
        "an answer from {}, which accepts connections and says nothing, or has another secret. It "
        "may be a node of an existing cluster, so no new one is founded",
        *mute);
  // With a larger quorum, a node that is by itself cannot found a cluster anyway.
  if (const auto seed = quorum(own) == 1 ? around_.network->awaited_seed() : std::nullopt)
    return fmt::format("its seed {}, since a node with --join does not found a cluster alone",
                       *seed);
  return {};
}

void founding::announce(const paxos_state& before, const paxos_state& after) const {
  if (!before.fixed.voters.empty() || after.fixed.voters.empty())
    return;
  const auto& fixed = after.fixed;
  const auto name =
      fmt::format("{}, with the identity {}", in_quotes(options_.cluster), cluster_id_of(fixed));
  const bool took_part = fixed.first_batch != roster::restored_batch &&
                         (after.accepted == fixed || fixed.lists(after.token));
  around_.events.on_notice(
      notice_level::info,
      took_part ? fmt::format("founded a new, empty cluster called {}. If there was one before, "
                              "its decisions and leases are not in this one",
                              name)
                : "joined the cluster called " + name);
}

std::string founding::hindrance(const node_state& own) const {
  if (options_.observer)
    return "a node that knows the voters";
  if (options_.join_only && own.paxos.fixed.voters.empty())
    return "a node of an existing cluster, since it has --join-only";
  const auto here = 1 + peers_.count([](const peer_view& other) { return !other.said.stays_out; });
  if (here < quorum(own))
    return fmt::format("{} ({} of {} here); the first start needs {}",
                       counted(quorum(own) - here, "more node"), here, own.first_size,
                       options_.start_with_majority ? "a majority"
                                                    : "all of them, unless --start-with-majority");
  if (auto awaited = awaited_answer(own); !awaited.empty())
    return awaited;
  const auto& fixed = own.paxos.fixed;
  const auto is_restored = [&fixed](const peer_view& node) {
    return fixed.lists(node.said.paxos.token);
  };
  if (!fixed.voters.empty() && !fixed.lists(own.paxos.token) && peers_.count(is_restored) == 0)
    return "the node that this cluster was restored on, or one that knows the voters";
  return "the nodes in sight to agree on the voters";
}

} // namespace homonym
