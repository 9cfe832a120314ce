#pragma once

#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>

#include "support/cluster.hpp"

/// A cluster, and the ways in which its users take locks.
class locking_cluster : public cluster {
public:
  /// `rest` is the name and the parameters.
  api_reply on_lock(int node, const std::string& method, const std::string& rest,
                    const std::string& note = "") const {
    return call(node, method, "/v1/locks/" + rest, note);
  }

  /// Returns the fence.
  std::string take(int node, const std::string& rest, const std::string& note = "") const {
    const auto reply = on_lock(node, "PUT", rest, note);
    BOOST_REQUIRE_MESSAGE(reply.status == 200, reply.body);
    return std::to_string(read_lease(reply.body).fence);
  }

  void await_metric(int node, const std::string& name, double wanted) {
    await([&] { return metric(node, name) == wanted; }, name + ' ' + std::to_string(wanted));
  }

  /// `first` is the command and its options. The script runs in this folder.
  words under(int node, const words& first, const std::string& script) const {
    return words{HOMONYM_COMMAND} + first +
           words{"--api", api_address(node), "--", "sh", "-c", "cd \"$0\" || exit; " + script,
                 path("")};
  }

  std::string file(const std::string& name) const {
    return std::filesystem::exists(path(name)) ? contents_of(path(name)) : "";
  }

  void await_file(const std::string& name, const std::string& part = "\n") {
    await([&] { return mentions(file(name), part); }, part + " in " + name);
  }
};
