#pragma once

#include <functional>
#include <memory>
#include <set>

#include <homonym/internal/runtime/cluster/network/address.hpp>

namespace homonym {

struct dial_result : dial_report {
  std::vector<std::pair<host_port, descriptor>> connected; ///< Each with its numeric address.
};

/// Resolves and connects on a short-lived thread for each attempt, since a name lookup can block
/// and cannot be cancelled. One slow target therefore holds up no other, and no shutdown.
class dialler {
public:
  /// `report` is called on those threads, and never after the destructor.
  explicit dialler(std::function<void(dial_result)> report);
  dialler(const dialler&) = delete;
  dialler& operator=(const dialler&) = delete;
  ~dialler();

  void dial(host_port target, std::set<host_port> skip);

private:
  struct mailbox;
  std::shared_ptr<mailbox> mailbox_;
};

} // namespace homonym
