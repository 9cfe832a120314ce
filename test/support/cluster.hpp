#pragma once

#include <map>
#include <memory>

#include <homonym/internal/runtime/cluster/http/api_client.hpp>
#include <homonym/internal/runtime/cluster/network/hello.hpp>

#include "support/child_process.hpp"

/// Real nodes, numbered from 1, on a loopback address that no other test uses.
class cluster : public scratch_folder {
public:
  cluster();

  std::string peer_address(int node) const { return host_ + ':' + std::to_string(7400 + node); }
  std::string api_address(int node) const { return host_ + ':' + std::to_string(7500 + node); }
  std::string spare_address(int index) const { return host_ + ':' + std::to_string(7600 + index); }
  std::string data_dir(int node) const { return path("data" + std::to_string(node)); }

  /// "--join" and an address for each of the first `count` nodes.
  words joining(int count) const;

  /// Starts a node on its own two addresses, after killing an earlier one of that number.
  child_process& start(int node, const words& options);

  /// From its next start on, the node runs under `command`, as in {"env", "A=b"}.
  void wrap(int node, words command) { wrappers_[node] = std::move(command); }

  /// From its next start on, the node heeds `set_fault`.
  void make_faulty(int node);

  /// "hung-sync", "hung-read", or "hung-lookup" of the name slow.invalid.
  void set_fault(int node, const std::string& fault, bool present) const;

  /// Stands in for a full disk.
  void limit_file_size(int node, std::uint64_t bytes = UINT64_MAX);

  /// Starts `count` voters with data directories, and waits until all of them vote.
  void start_voters(int count, const std::function<words(int)>& more = nullptr);

  void restart(int node) { start(node, words{options_.at(node)}); }
  void kill(int node) { nodes_.erase(node); }
  child_process& operator[](int node) { return *nodes_.at(node); }

  /// The status is 0 if there is no answer. Safe on any thread.
  api_reply call(int node, const std::string& method, const std::string& target,
                 const std::string& body = "") const;
  api_reply put(int node, const std::string& key, const std::string& proposed,
                const std::string& timeout = "30s") const;
  api_reply get(int node, const std::string& key, const std::string& timeout = "30s") const;

  // Each fails the test, with the logs of all nodes, if what it waits for never happens.

  void await(const std::function<bool()>& condition, const std::string& what);

  /// Until the status of each node has `part`, such as "count":3.
  void await_status(const std::vector<int>& nodes, const std::string& part);
  void await_health(int node, unsigned status, const std::string& part = "");
  void await_ready(int node);
  void await_log(int node, const std::string& part);

  /// Revisions start from the clock. Call this while the ledger is empty, as `start_voters` does.
  void note_first_revision(int node);

  /// That of the cluster's nth change.
  std::uint64_t revision(std::uint64_t nth) const { return first_revision_ + nth; }
  std::string revision_text(std::uint64_t nth) const { return std::to_string(revision(nth)); }

  /// The value of a metric without labels.
  double metric(int node, const std::string& name) const;

private:
  std::string host_;
  std::uint64_t first_revision_ = 0;
  std::map<int, words> options_;
  std::map<int, words> wrappers_;
  std::map<int, std::unique_ptr<child_process>> nodes_;
};

/// A blocking connection, or none.
descriptor connect_to(const std::string& address);

/// Sends `bytes`, and returns what comes back until the other side closes.
std::string exchange_with(const std::string& address, std::string_view bytes,
                          bool then_hang_up = false);

/// The first bytes of an ordinary node.
std::string greeting_of(peer_id peer, std::uint64_t size, const std::string& address);
