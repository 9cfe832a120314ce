#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

/// Runs the `--on-change` shell command after each change of status, one run at a time. All changes
/// during a run lead to a single further run. Data from peers reaches the command only through
/// environment variables.
class change_hook {
public:
  static constexpr std::chrono::seconds longest_run{60};

  change_hook(std::string command, notice_sink notice);
  change_hook(const change_hook&) = delete;
  change_hook& operator=(const change_hook&) = delete;

  /// Kills a run that is under way.
  ~change_hook();

  void changed(const node_status& status);

private:
  void serve();
  void run(const node_status& status);

  std::string command_;
  notice_sink notice_;
  std::mutex lock_;
  std::condition_variable wake_;
  std::optional<node_status> pending_;
  bool stopping_ = false;
  std::thread thread_;
};

} // namespace homonym
