#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/members/remembered_peers.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>

namespace homonym {

remembered_peers::remembered_peers(const surroundings& around, journal& kept)
    : around_(around), kept_(kept) {
  if (const auto bytes = kept.entry(peers_entry))
    addresses_ = from_wire<std::vector<std::string>>(*bytes);
}

void remembered_peers::recall() {
  for (const auto& address : addresses_)
    around_.network->recall(address);
}

void remembered_peers::review(const seating& seats) {
  if (!around_.disk->is_durable())
    return;
  std::vector<std::string> wanted;
  const auto add = [&wanted](const std::string& address) {
    if (wanted.size() < most_addresses && std::ranges::count(wanted, address) == 0)
      wanted.push_back(address);
  };
  for (const bool voters : {true, false})
    for (const auto& [peer, view] : seats.peers())
      if ((view.seat != 0) == voters)
        add(around_.network->address_of(peer));
  std::ranges::for_each(addresses_, add);
  if (std::ranges::is_permutation(wanted, addresses_))
    return;
  addresses_ = std::move(wanted);
  kept_.put({peers_entry, to_wire(addresses_)});
}

} // namespace homonym
