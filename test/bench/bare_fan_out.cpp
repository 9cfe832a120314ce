// The most that CAF's deterministic scheduler can deliver: one actor sends a small message to each
// of N typed actors, which only count it. Usage: bare_fan_out PROCESSES DELIVERIES

#include <iostream>
#include <vector>

#include <caf/all.hpp>

using counter = caf::typed_actor<caf::reacts_to<std::uint64_t>>;

int main(int argc, char** argv) {
  if (argc != 3)
    return 2;
  const auto wanted = std::stoull(argv[2]);
  caf::actor_system_config config;
  config.set("scheduler.policy", caf::atom("testing"));
  caf::actor_system system{config};
  auto& scheduler = dynamic_cast<caf::scheduler::test_coordinator&>(system.scheduler());
  std::uint64_t delivered = 0;
  std::vector<counter> counters(std::stoull(argv[1]));
  for (auto& each : counters)
    each = system.spawn([&delivered]() -> counter::behavior_type {
      return {[&delivered](std::uint64_t) { ++delivered; }};
    });
  while (delivered < wanted) {
    for (const auto& each : counters)
      caf::anon_send(each, delivered);
    scheduler.run();
  }
  counters.clear();
  scheduler.run();
  std::cout << "{\"deliveries\":" << delivered << "}\n";
}
