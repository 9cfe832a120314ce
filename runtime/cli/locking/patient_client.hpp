#pragma once

#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cli/locking/guarded_command.hpp>

namespace homonym {

/// Whether a request ends early when `guarded_command::attend` has news.
enum class on_news : std::uint8_t { give_up, go_on };

/// Asks a cluster that may be away for a while, and attends to a command meanwhile.
class patient_client {
public:
  /// It leaves a node that is frozen well within `ttl`.
  patient_client(const client_arguments& arguments, guarded_command& command, duration ttl);

  /// `target` ends in ? or &, for the timeout. The status is 0 without an answer. Throws an
  /// `environment_error` only if no node has been reached, and waiting for one is not wanted.
  api_reply ask(std::string method, const std::string& target, duration timeout, on_news then,
                std::string body = "");

  /// Throws if a reply that is not 200 says that asking again is no use.
  void require_hope(const api_reply& reply) const;

  bool has_reached_a_node() const { return has_reached_; }

  /// Why the last request that failed did.
  const std::string& last_failure() const { return last_failure_; }

  /// How often the cluster has turned out to be another. Requests name the last one.
  unsigned clusters_left() const { return clusters_left_; }

  /// When the cluster last may have been replaced, by `time_since_boot`.
  std::optional<duration> met_new_cluster_at() const { return met_new_cluster_at_; }

private:
  void follow_cluster(const api_reply& reply);

  const client_arguments& arguments_;
  guarded_command& command_;
  api_client client_;
  std::string cluster_;
  unsigned clusters_left_ = 0;
  std::optional<duration> met_new_cluster_at_;
  bool has_reached_ = false;
  bool has_been_served_ = false;
  std::string last_failure_ = "the node did not answer in time";
};

} // namespace homonym
