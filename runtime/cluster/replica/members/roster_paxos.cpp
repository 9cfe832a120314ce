#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/replica/members/roster_paxos.hpp>

namespace homonym {
namespace {

/// Whether that roster could still replace the one that is fixed here.
bool goes_beyond(const roster& proposed, const roster& fixed) {
  return proposed.agrees_with(fixed) && proposed.voters.size() > fixed.voters.size();
}

void follow(paxos_state& own, const paxos_state& other) {
  own.promised = std::max(own.promised, other.promised);
  if (other.accepted_in == own.promised && goes_beyond(other.accepted, own.fixed)) {
    own.accepted_in = other.accepted_in;
    own.accepted = other.accepted;
  }
}

/// The roster that may have been fixed already, or else a new one of the nodes in sight.
roster next_roster(const paxos_state& own, std::span<const paxos_state> linked,
                   const std::set<voter_token>& in_sight, const paxos_terms& terms) {
  const paxos_state* latest = goes_beyond(own.accepted, own.fixed) ? &own : nullptr;
  for (const auto& other : linked)
    if (goes_beyond(other.accepted, own.fixed) &&
        (latest == nullptr || other.accepted_in > latest->accepted_in))
      latest = &other;
  if (latest != nullptr && latest->accepted.is_complete(terms.size))
    return latest->accepted;

  auto next =
      own.fixed.voters.empty() ? roster{{}, terms.founded_at, roster::founding_batch} : own.fixed;
  for (const bool is_durable : {true, false})
    for (const auto token : in_sight)
      if (next.voters.size() < terms.size && !next.lists(token) &&
          terms.durable.contains(token) == is_durable)
        next.voters.push_back(token);
  return next;
}

} // namespace

std::string cluster_id_of(const roster& first_voters) {
  if (first_voters.voters.empty())
    return {};
  // The time tells apart two clusters whose first voters are clones of one unused directory.
  const auto time = static_cast<std::uint64_t>(first_voters.founded_at.count());
  return fmt::format("{:016x}", first_voters.voters.front().get() ^ time);
}

bool adopt_roster(paxos_state& own, const paxos_state& other) {
  const bool is_news = goes_beyond(other.fixed, own.fixed);
  if (is_news)
    own.fixed = other.fixed;
  return is_news;
}

paxos_state advance_paxos(paxos_state own, std::span<const paxos_state> linked,
                          const paxos_terms& terms) {
  std::set<voter_token> in_sight{own.token};
  for (const auto& other : linked) {
    adopt_roster(own, other);
    in_sight.insert(other.token);
  }
  if (own.fixed.is_complete(terms.size) || !terms.sees_all_it_can)
    return own;
  for (const auto& other : linked)
    follow(own, other);

  const bool has_copies = in_sight.size() <= linked.size();
  // A restored roster may have been completed since this node saved it. Its one voter would know.
  const bool sees_the_fixed = std::ranges::all_of(
      own.fixed.voters, [&in_sight](voter_token token) { return in_sight.contains(token); });
  if (has_copies || !sees_the_fixed || in_sight.size() < terms.quorum)
    return own;

  const auto all_have = [&](ballot paxos_state::*stage) {
    return std::ranges::all_of(linked,
                               [&](const auto& other) { return other.*stage == own.*stage; });
  };
  if (*in_sight.begin() == own.token) {
    const bool is_spent = own.accepted_in == own.promised && !goes_beyond(own.accepted, own.fixed);
    if ((own.promised.founder != own.token || is_spent) && terms.may_open_ballot)
      own.promised = {own.promised.attempt + 1, own.token};
    if (own.promised.founder == own.token && own.accepted_in != own.promised &&
        all_have(&paxos_state::promised)) {
      own.accepted = next_roster(own, linked, in_sight, terms);
      own.accepted_in = own.promised;
    }
  }
  if (all_have(&paxos_state::accepted_in) && goes_beyond(own.accepted, own.fixed)) {
    check(invariant::one_roster, !own.fixed.is_complete(terms.size), "a complete roster is final");
    own.fixed = own.accepted;
  }
  return own;
}

} // namespace homonym
