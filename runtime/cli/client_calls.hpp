#pragma once

#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>

// What the commands that ask a node have in common.
namespace homonym {

/// The node keeps the timeout, and says why it ran out. This is for one that does not answer.
inline constexpr duration allowance_for_the_answer = std::chrono::milliseconds{750};

duration timeout_of(const client_arguments& arguments);
api_call call_to(const client_arguments& arguments, std::string target);

/// For a reply that is not 200. Throws unless trying again might help.
exit_code explain_failure(const api_reply& reply, const client_arguments& arguments);

} // namespace homonym
