#include <algorithm>

#include <homonym/internal/runtime/cluster/network/address_book.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t ticks_in(std::chrono::milliseconds length) {
  return static_cast<std::uint64_t>(length / mesh_tick);
}

} // namespace

address_book::address_book(const std::vector<host_port>& seeds) {
  for (const auto& seed : seeds)
    entries_[seed].is_seed = true;
}

void address_book::learn(const member_address& member, bool is_linked) {
  if (entries_.size() >= most_addresses && !entries_.contains(member.address)) {
    const auto stalest = std::ranges::min_element(entries_, {}, [](const auto& each) {
      return std::pair{each.second.is_seed || each.second.dialling, each.second.last_good};
    });
    if (stalest->second.is_seed || stalest->second.dialling)
      return;
    entries_.erase(stalest);
  }
  auto& known = entries_[member.address];
  known.last_good = ticks_;
  if (std::exchange(known.peer, member.peer) != member.peer && !is_linked) {
    known.tried = false;
    known.failures = 0;
    known.due_at = 0;
  }
}

std::vector<host_port> address_book::take_due(const std::set<host_port>& covered) {
  std::vector<host_port> due;
  for (auto& [address, known] : entries_) {
    if (covered.contains(address) && !known.dialling) {
      known.tried = true;
      known.failures = 0;
      known.last_good = ticks_;
    } else if (!known.dialling && known.due_at <= ticks_) {
      known.dialling = true;
      due.push_back(address);
    }
  }
  return due;
}

bool address_book::attempt_ended(const host_port& target, bool reached_all) {
  auto& known = entries_[target];
  known.dialling = false;
  known.failures = reached_all ? 0 : known.failures + 1;
  // A name that is fully linked is still looked up now and then, since it may gain addresses.
  const auto longest = reached_all || known.failures > 300 ? ticks_in(5s) : ticks_in(1s);
  known.due_at = ticks_ + (reached_all ? longest : std::min(known.failures, longest));
  return !std::exchange(known.tried, true);
}

void address_book::try_again(const host_port& target, bool found_a_peer) {
  constexpr std::uint64_t quick_looks = 25;
  const auto known = entries_.find(target);
  if (known == entries_.end())
    return;
  auto& [address, looked_at] = *known;
  looked_at.vain_looks = found_a_peer ? 0 : looked_at.vain_looks + 1;
  if (looked_at.vain_looks < quick_looks)
    looked_at.due_at = ticks_ + 1;
}

void address_book::hold_off(const host_port& target) {
  if (const auto known = entries_.find(target); known != entries_.end())
    known->second.due_at = ticks_ + ticks_in(2s);
}

void address_book::tick() {
  ++ticks_;
  std::erase_if(entries_, [this](const auto& each) {
    const auto& known = each.second;
    return !known.is_seed && !known.dialling && ticks_ - known.last_good > ticks_in(24h);
  });
}

void address_book::hurry() {
  for (auto& [address, known] : entries_)
    if (known.failures == 0)
      known.due_at = std::min(known.due_at, ticks_ + 1);
}

bool address_book::has_untried() const {
  return std::ranges::any_of(entries_, [](const auto& each) { return !each.second.tried; });
}

} // namespace homonym
