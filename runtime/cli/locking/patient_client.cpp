#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/locking/patient_client.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>

namespace homonym {

patient_client::patient_client(const client_arguments& arguments, guarded_command& command,
                               duration ttl)
    : arguments_(arguments), command_(command),
      client_(arguments.api, std::clamp<duration>(ttl / 8, std::chrono::milliseconds{20},
                                                  api_client::usual_reaction_time)) {}

api_reply patient_client::ask(std::string method, const std::string& target, duration timeout,
                              on_news then, std::string body) try {
  auto reply = client_.call(
      {.method = std::move(method),
       .target = target + "timeout=" + exact_duration(timeout),
       .body = std::move(body),
       .patience = std::max(timeout, lock_limits::time_for_one_try) + allowance_for_the_answer,
       .cluster = cluster_,
       .interrupts = command_.readables(),
       .is_called_off = [&] { return command_.attend() && then == on_news::give_up; }});
  follow_cluster(reply);
  has_reached_ = true;
  has_been_served_ = has_been_served_ || (reply.status != 0 && reply.status < 500);
  if (reply.status != 200)
    last_failure_ =
        reply.timed_out ? "the node did not answer in time" : printable(trimmed(reply.body), 400);
  return reply;
} catch (const environment_error& failure) {
  has_reached_ = has_reached_ || dynamic_cast<const connection_lost*>(&failure) != nullptr;
  const bool may_come =
      arguments_.timeout && dynamic_cast<const node_unreachable*>(&failure) != nullptr;
  if (!has_reached_ && !may_come)
    throw;
  last_failure_ = failure.what();
  return {};
}

void patient_client::follow_cluster(const api_reply& reply) {
  // An earlier release names no cluster. What follows it may be an upgrade, or a new cluster.
  const bool may_be_new = has_been_served_ && cluster_.empty() && !reply.cluster.empty();
  if (reply.status == 421 || may_be_new)
    met_new_cluster_at_ = time_since_boot();
  clusters_left_ += reply.status == 421 ? 1 : 0;
  if (reply.status == 421 || cluster_.empty())
    cluster_ = reply.cluster;
}

void patient_client::require_hope(const api_reply& reply) const {
  const auto status = reply.status;
  // A proxy answers with a status of its own while its node is away.
  if (status == 0 || status == 409 || status == 410 || status == 421 || status == 429 ||
      status == 503 || (status > 501 && (has_been_served_ || arguments_.timeout)) ||
      (status == 500 && has_been_served_))
    return;
  if (status == 404)
    throw environment_error{printable(arguments_.api.addresses) +
                            " has no locks; upgrade that node"};
  explain_failure(reply, arguments_);
}

} // namespace homonym
