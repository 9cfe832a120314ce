#include <algorithm>
#include <set>

#include <homonym/internal/runtime/cluster/replica/voter_pact.hpp>

namespace homonym {
namespace {

void follow(pact_state& own, const pact_state& other) {
  adopt_roster(own, other);
  own.promised = std::max(own.promised, other.promised);
  if (other.accepted_in == own.promised) {
    own.accepted_in = other.accepted_in;
    own.accepted = other.accepted;
  }
}

/// What may have been fixed already, with the free seats given to the nodes in sight.
roster next_roster(const pact_state& own, std::span<const pact_state> linked,
                   const std::set<voter_token>& in_sight, const pact_terms& terms) {
  const auto* latest = &own;
  for (const auto& other : linked)
    if (other.accepted_in > latest->accepted_in)
      latest = &other;
  const bool extends_fixed = latest->accepted.agrees_with(own.fixed) &&
                             latest->accepted.voters.size() >= own.fixed.voters.size();
  auto next = extends_fixed ? latest->accepted : own.fixed;
  if (next.voters.empty())
    next.first_step = terms.first_step;
  for (const auto token : in_sight)
    if (next.voters.size() < terms.size && next.seat_of(token) == 0)
      next.voters.push_back(token);
  return next;
}

} // namespace

std::uint32_t roster::seat_of(voter_token token) const {
  const auto place = std::ranges::find(voters, token);
  return place == voters.end() ? 0 : static_cast<std::uint32_t>(place - voters.begin() + 1);
}

bool roster::agrees_with(const roster& other) const {
  const auto [ours, theirs] = std::ranges::mismatch(voters, other.voters);
  return ours == voters.end() || theirs == other.voters.end();
}

void adopt_roster(pact_state& own, const pact_state& other) {
  if (other.fixed.voters.size() > own.fixed.voters.size() && other.fixed.agrees_with(own.fixed))
    own.fixed = other.fixed;
}

pact_state advance_pact(pact_state own, std::span<const pact_state> linked,
                        const pact_terms& terms) {
  std::set<voter_token> in_sight{own.token};
  for (const auto& other : linked) {
    follow(own, other);
    in_sight.insert(other.token);
  }
  const bool has_twins = in_sight.size() <= linked.size();
  if (own.fixed.voters.size() >= terms.size || !terms.sees_all_it_can || has_twins ||
      in_sight.size() < terms.quorum)
    return own;

  const auto all_have = [&](ballot pact_state::*stage) {
    return std::ranges::all_of(linked,
                               [&](const auto& other) { return other.*stage == own.*stage; });
  };
  const auto is_unseated = [&own](voter_token token) { return own.fixed.seat_of(token) == 0; };
  if (*in_sight.begin() == own.token && std::ranges::any_of(in_sight, is_unseated)) {
    const bool is_spent =
        own.accepted_in == own.promised && own.accepted.voters.size() <= own.fixed.voters.size();
    if ((own.promised.founder != own.token || is_spent) && terms.may_open_ballot)
      own.promised = {own.promised.attempt + 1, own.token};
    if (own.promised.founder == own.token && own.accepted_in != own.promised &&
        all_have(&pact_state::promised)) {
      own.accepted = next_roster(own, linked, in_sight, terms);
      own.accepted_in = own.promised;
    }
  }
  if (all_have(&pact_state::accepted_in) && own.accepted.agrees_with(own.fixed) &&
      own.accepted.voters.size() > own.fixed.voters.size())
    own.fixed = own.accepted;
  return own;
}

} // namespace homonym
