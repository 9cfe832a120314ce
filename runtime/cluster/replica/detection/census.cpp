#include <homonym/internal/runtime/cluster/replica/detection/census.hpp>

namespace homonym {
namespace {

// No UTF-8 has these bytes, so they cannot be part of an identifier.
constexpr char hindered_voter_mark = '\xfe';
constexpr char observer_mark = '\xff';

} // namespace

marked_identifier marked_identifier::of(const identifier& marked) {
  const auto text = marked.text.view();
  if (text.starts_with(hindered_voter_mark))
    return {{text.substr(1)}, node_role::hindered_voter};
  if (text.starts_with(observer_mark))
    return {{text.substr(1)}, node_role::observer};
  return {marked};
}

identifier marked_identifier::marked() const {
  if (role == node_role::able_voter)
    return plain;
  return {(role == node_role::observer ? observer_mark : hindered_voter_mark) + plain.text.str()};
}

std::size_t count_of(node_role role, const multiset& trusted) {
  std::size_t count = 0;
  for (const auto& [id, times] : trusted)
    count += marked_identifier::of(id).role == role ? times : 0;
  return count;
}

void take_census(const multiset& trusted, bool may_lead, node_status& status) {
  status.count_drops += trusted.size() < status.count ? 1 : 0;
  status.count = trusted.size();
  status.trusted.clear();
  status.leader.reset();
  status.multiplicity = 0;
  status.voters_reachable =
      status.size > 0 ? trusted.size() - count_of(node_role::observer, trusted) : 0;
  bool voters_lead = false;
  for (const auto& [id, times] : trusted) {
    const auto [plain, role] = marked_identifier::of(id);
    status.trusted[plain.text.str()] += times;
    if (!status.leader) {
      status.leader = plain.text.str();
      status.multiplicity = times;
      voters_lead = role == node_role::able_voter;
    }
  }
  status.is_leader = may_lead && voters_lead && status.leader == status.id;
}

} // namespace homonym
