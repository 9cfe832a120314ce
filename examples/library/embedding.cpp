// Three nodes in a CAF application of your own. They count each other and take a decision.

#include <future>
#include <iostream>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>

#include <homonym/node.hpp>

using namespace std::chrono_literals;

int main() {
  caf::actor_system_config config;
  caf::actor_system system{homonym::prepare_for_nodes(config)};

  homonym::node_options options;
  options.id = "worker";
  options.size = 3;
  options.network.listen = "127.0.0.1:0";

  homonym::node_events events;
  events.on_change = [](const homonym::node_status& status) {
    std::cout << status.count << " alive, led by " << status.leader.value_or("nobody") << '\n';
  };
  homonym::node first{system, options, events};

  options.network.join = {first.address()};
  homonym::node second{system, options};
  homonym::node third{system, options};

  std::promise<homonym::outcome> answer;
  second.propose("job-42", "mine", 30s,
                 [&](const homonym::outcome& won) { answer.set_value(won); });
  const auto result = answer.get_future().get();

  std::cout << "job-42: " << result.value << result.reason << '\n';
  return result.kind == homonym::outcome_kind::decided ? 0 : 1;
}
