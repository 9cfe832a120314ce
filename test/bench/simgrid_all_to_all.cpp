// All-to-all rounds in SimGrid, on its cheapest network model and with no protocol logic.
// Usage: simgrid_all_to_all PROCESSES DELIVERIES

#include <iostream>
#include <simgrid/s4u.hpp>
#include <vector>

namespace s4u = simgrid::s4u;

int main(int argc, char** argv) {
  if (argc != 3)
    return 2;
  const auto count = std::stoull(argv[1]);
  const auto rounds = std::stoull(argv[2]) / (count * count);
  xbt_log_control_set("root.thresh:error");
  const s4u::Engine engine{"all-to-all"};
  s4u::Engine::set_config("network/model:Constant");
  auto* zone = s4u::create_empty_zone("world");
  std::vector<s4u::Host*> hosts;
  std::vector<s4u::Mailbox*> mailboxes;
  while (hosts.size() < count) {
    const auto name = std::to_string(hosts.size());
    hosts.push_back(zone->create_host(name, 1e9)->seal());
    mailboxes.push_back(s4u::Mailbox::by_name(name));
  }
  zone->seal();
  std::uint64_t delivered = 0;
  int payload = 0;
  for (std::size_t self = 0; self < count; ++self)
    s4u::Actor::create("process", hosts[self], [&, self] {
      for (std::uint64_t round = 0; round < rounds; ++round) {
        for (auto* mailbox : mailboxes)
          mailbox->put_init(&payload, 32)->detach();
        for (std::size_t heard = 0; heard < count; ++heard, ++delivered)
          mailboxes[self]->get<int>();
      }
      s4u::this_actor::sleep_for(1000); // Its last messages die with it.
    });
  engine.run();
  std::cout << "{\"deliveries\":" << delivered << "}\n";
}
