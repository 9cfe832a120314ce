#pragma once

#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>

// What the commands that ask a node have in common.
namespace homonym {

/// The node keeps the timeout, and says why it ran out. This is for one that does not answer.
inline constexpr duration allowance_for_the_answer = std::chrono::milliseconds{750};

duration timeout_of(const client_arguments& arguments);
/// A `GET`, until it is changed.
api_call call_to(const client_arguments& arguments, std::string target);

/// Makes calls that only add up if one cluster answers them all, such as the pages of a list.
class one_cluster_client {
public:
  explicit one_cluster_client(const client_arguments& arguments) : client_(arguments.api) {}

  api_reply call(api_call asked);

private:
  api_client client_;
  std::string cluster_; // From the first answer that names one.
};

/// For a reply that is not 200. Throws unless trying again might help.
exit_code explain_failure(const api_reply& reply, const client_arguments& arguments);

} // namespace homonym
