#pragma once

#include <homonym/internal/runtime/cli/client_calls.hpp>

namespace homonym {

/// Asks a node that may be away for a while.
class patient_client {
public:
  explicit patient_client(const client_arguments& arguments) : arguments_(arguments) {}

  /// `target` ends in ? or &, for the timeout. The status is 0 without an answer. Throws an
  /// `environment_error` only if the node has never been reached.
  api_reply ask(std::string method, const std::string& target, duration timeout,
                std::vector<int> interrupts = {}, std::string body = "");

  /// Throws if a reply that is not 200 says that asking again is no use.
  void require_hope(const api_reply& reply) const;

  /// Why the last request that failed did.
  const std::string& last_failure() const { return last_failure_; }
  void set_last_failure(std::string why) { last_failure_ = std::move(why); }

  /// The identity of the cluster that its requests name. After a 421 that is the new one.
  const std::string& cluster() const { return cluster_; }

  /// When it last found that cluster replaced by another, by `time_since_boot`.
  std::optional<duration> met_new_cluster_at() const { return met_new_cluster_at_; }

private:
  void follow_cluster(const api_reply& reply);

  const client_arguments& arguments_;
  std::string cluster_;
  std::optional<duration> met_new_cluster_at_;
  bool has_reached_ = false;
  bool has_been_served_ = false;
  std::string last_failure_ = "the node did not answer in time";
};

} // namespace homonym
