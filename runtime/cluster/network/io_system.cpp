#include <optional>

#include <caf/io/middleman.hpp>

#include <homonym/internal/actors/caf_compat.hpp>
#include <homonym/internal/runtime/cluster/network/io_system.hpp>

namespace homonym {

std::shared_ptr<caf::actor_system> make_io_system() {
  struct owned {
    caf::actor_system_config config;
    std::optional<caf::actor_system> system;
  };
  auto made = std::make_shared<owned>();
  use_thread_pool(made->config);
  made->config.set("scheduler.max-threads", 1);
  made->config.set("middleman.attach-utility-actors", true);
  made->config.set("middleman.workers", 0);
  made->config.load<caf::io::middleman>();
  return {made, &made->system.emplace(made->config)};
}

} // namespace homonym
