// A node and the simulator, for package.sh to link into a shared object.

#include <future>

#include <homonym/node.hpp>
#include <homonym/simulation.hpp>

int in_plugin() {
  const auto system = homonym::make_io_system();
  homonym::node_options options{.id = "a", .size = 1};
  options.network.listen = "127.0.0.1:0";
  homonym::node lone{*system, options};
  std::promise<homonym::outcome> answer;
  lone.propose("k", "v", std::chrono::seconds{60},
               [&](const homonym::outcome& won) { answer.set_value(won); });
  const auto run = homonym::simulate(homonym::parse_scenario("process = [{ id = 'a' }]", "one"));
  return answer.get_future().get().value == "v" && run.overall == homonym::verdict::holds ? 0 : 1;
}
