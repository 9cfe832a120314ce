#pragma once

#include <atomic>
#include <thread>

#include "support/cluster.hpp"

/// Stands between the nodes of a cluster, so that a test can cut their connections.
class switchboard {
public:
  switchboard(const cluster& nodes, int count);
  switchboard(const switchboard&) = delete;
  switchboard& operator=(const switchboard&) = delete;
  ~switchboard();

  /// The options that route a node's links through here.
  words options_for(int node) const;

  /// One in this many transfers is cut off in the middle. 0 for none.
  std::atomic<std::uint64_t> cut_one_in = 0;
  std::atomic<std::uint64_t> cuts = 0;

  /// The node that can reach no other. 0 for none.
  std::atomic<int> isolated = 0;

  /// As a balancer does: the node that new connections reach, whichever they asked for. 0 for none.
  std::atomic<int> leads_to = 0;
  /// If above 0, new connections reach the first so many nodes in turn.
  std::atomic<std::uint64_t> round_robin_over = 0;

  std::atomic<std::uint64_t> calls = 0;

private:
  void relay();

  const cluster& nodes_;
  std::vector<descriptor> listeners_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};
