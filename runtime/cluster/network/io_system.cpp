#include <optional>

#include <caf/io/middleman.hpp>

#include <homonym/internal/actors/caf/compat.hpp>
#include <homonym/internal/runtime/cluster/network/io_system.hpp>

namespace homonym {

caf::actor_system_config& prepare_for_nodes(caf::actor_system_config& config) {
  load_module<caf::io::middleman>(config);
  return config;
}

std::shared_ptr<caf::actor_system> make_io_system() {
  struct owned {
    caf::actor_system_config config;
    std::optional<caf::actor_system> system;
  };
  auto made = std::make_shared<owned>();
  use_thread_pool(prepare_for_nodes(made->config));
  const std::string prefix{option_prefix};
  made->config.set(prefix + "scheduler.max-threads", 1);
  made->config.set(prefix + "middleman.attach-utility-actors", true);
  made->config.set(prefix + "middleman.workers", 0);
  return {made, &made->system.emplace(made->config)};
}

} // namespace homonym
