#include <algorithm>

#include <homonym/internal/runtime/cluster/network/address_book.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t ticks_in(std::chrono::milliseconds length) {
  return static_cast<std::uint64_t>(length / node_tick);
}

} // namespace

address_book::address_book(const std::vector<host_port>& seeds, member_address self)
    : self_(std::move(self)) {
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

bool address_book::attempt_ended(const dial_report& report) {
  auto& known = entries_[report.target];
  const bool reached_all = report.failure.empty();
  // A failed lookup does not show that the known addresses are gone. Neither does a connect
  // timeout, since a frozen node stops accepting once its accept queue is full.
  if (!report.addresses.empty())
    known.addresses = report.addresses;
  known.local = report.local;
  const auto is_gone = [&](const host_port& address) {
    return std::ranges::count(known.addresses, address) == 0 ||
           std::ranges::count(report.refusing, address) > 0;
  };
  std::erase_if(known.mute, is_gone);
  std::erase_if(known.own, is_gone);
  known.dialling = false;
  known.failures = reached_all ? 0 : known.failures + 1;
  // Even when all addresses of a name are linked, resolve it periodically: it may gain new ones.
  const auto longest = reached_all || known.failures > 300 ? ticks_in(5s) : ticks_in(1s);
  known.due_at = ticks_ + (reached_all ? longest : std::min(known.failures, longest));
  return !std::exchange(known.tried, true);
}

void address_book::accepted(const host_port& target, const host_port& remote) {
  entries_[target].mute.insert(remote);
}

void address_book::hung_up(const host_port& target, const host_port& remote) {
  if (const auto known = entries_.find(target); known != entries_.end())
    known->second.mute.erase(remote);
}

void address_book::answered(const host_port& target, const host_port& remote,
                            const std::optional<host_port>& peer) {
  for (auto& [name, known] : entries_)
    known.mute.erase(remote);
  const auto known = entries_.find(target);
  if (known != entries_.end() && peer)
    known->second.led_to = peer;
  else if (known != entries_.end())
    known->second.own.insert(remote);
}

void address_book::try_again(const host_port& target, bool found_a_peer) {
  constexpr std::uint64_t quick_looks = 25;
  const auto known = entries_.find(target);
  if (known == entries_.end())
    return;
  auto& [address, looked_at] = *known;
  looked_at.vain_looks = found_a_peer ? 0 : looked_at.vain_looks + 1;
  // Vary the delay by a bit of our random peer id. Two nodes that dial a round-robin load balancer
  // in lockstep could otherwise each reach only itself for ever.
  if (looked_at.vain_looks < quick_looks)
    looked_at.due_at = ticks_ + 1 + (self_.peer.get() >> looked_at.vain_looks & 1U);
}

void address_book::dial_after(const host_port& target, std::chrono::milliseconds pause) {
  if (const auto known = entries_.find(target); known != entries_.end())
    known->second.due_at = ticks_ + ticks_in(pause);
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

void address_book::mark_untried(const host_port& target) {
  if (const auto known = entries_.find(target); known != entries_.end())
    known->second.tried = false;
}

bool address_book::has_untried() const {
  return std::ranges::any_of(entries_, [](const auto& each) { return !each.second.tried; });
}

std::optional<std::string> address_book::mute_address(const std::set<host_port>& linked) const {
  for (const auto& [target, known] : entries_)
    for (const auto& address : known.mute)
      if (!linked.contains(address) && !known.own.contains(address))
        return address.text();
  return std::nullopt;
}

std::optional<std::string> address_book::awaited_seed(const std::set<host_port>& linked) const {
  const auto is_linked = [&linked](const host_port& address) { return linked.contains(address); };
  std::optional<std::string> awaited;
  for (const auto& [target, known] : entries_) {
    if (!known.is_seed)
      continue;
    if (is_linked(target) || std::ranges::any_of(known.addresses, is_linked) ||
        (known.led_to && is_linked(*known.led_to)))
      return std::nullopt;
    if (!awaited && !is_this_node(target, known))
      awaited = target.text();
  }
  return awaited;
}

bool address_book::is_this_node(const host_port& target, const entry& known) const {
  // A load balancer may route us to ourselves by chance, but hardly this many times in a row.
  constexpr std::uint64_t convincing_looks = 20;
  const auto is_own = [&](const host_port& address) {
    const bool is_direct =
        address.port == self_.address.port && std::ranges::count(known.local, address) > 0;
    return address == self_.address ||
           (known.own.contains(address) &&
            (is_direct || (known.vain_looks >= convincing_looks && !known.led_to)));
  };
  // Check each IP family separately: a name such as localhost also has an address in the family
  // that this node does not listen on.
  const auto leads_only_here = [&](bool in_ipv6) {
    auto of_family = known.addresses;
    std::erase_if(of_family, [in_ipv6](const host_port& address) {
      return (address.host.find(':') != std::string::npos) != in_ipv6;
    });
    return !of_family.empty() && std::ranges::all_of(of_family, is_own);
  };
  return target == self_.address || leads_only_here(false) || leads_only_here(true);
}

} // namespace homonym
