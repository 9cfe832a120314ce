#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/locking/patient_client.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cluster/replica/lock_interface.hpp>

namespace homonym {

api_reply patient_client::ask(std::string method, const std::string& target, duration timeout,
                              std::vector<int> interrupts, std::string body) try {
  auto call = call_to(arguments_, target + "timeout=" + exact_duration(timeout));
  call.method = std::move(method);
  call.body = std::move(body);
  call.patience = std::max(timeout, lock_limits::time_for_one_try) + allowance_for_the_answer;
  call.interrupts = std::move(interrupts);
  call.cluster = cluster_;
  auto reply = call_api(call);
  follow_cluster(reply);
  has_reached_ = true;
  has_been_served_ = has_been_served_ || (reply.status != 0 && reply.status < 500);
  if (reply.status != 200)
    last_failure_ =
        reply.timed_out ? "the node did not answer in time" : printable(trimmed(reply.body), 400);
  return reply;
} catch (const environment_error& failure) {
  has_reached_ = has_reached_ || dynamic_cast<const connection_lost*>(&failure) != nullptr;
  if (!has_reached_)
    throw;
  last_failure_ = failure.what();
  return {};
}

void patient_client::follow_cluster(const api_reply& reply) {
  if (reply.status == 421)
    met_new_cluster_at_ = time_since_boot();
  if (reply.status == 421 || cluster_.empty())
    cluster_ = reply.cluster;
}

void patient_client::require_hope(const api_reply& reply) const {
  const auto status = reply.status;
  // A proxy answers with a status of its own while its node is away.
  if (status == 0 || status == 409 || status == 421 || status == 429 || status == 503 ||
      (status >= 500 && has_been_served_))
    return;
  if (status == 404)
    throw environment_error{printable(arguments_.api) + " has no locks; upgrade that node"};
  explain_failure(reply, arguments_);
}

} // namespace homonym
