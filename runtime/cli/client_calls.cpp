#include <iostream>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>

namespace homonym {

duration timeout_of(const client_arguments& arguments) {
  return arguments.timeout ? duration_flag("--timeout", *arguments.timeout)
                           : api_limits::default_timeout;
}

api_call call_to(const client_arguments& arguments, std::string target) {
  return {.target = std::move(target),
          .patience = timeout_of(arguments) + allowance_for_the_answer};
}

api_reply one_cluster_client::call(api_call asked) {
  const auto learn = [this](const api_reply& reply) {
    cluster_ = cluster_.empty() ? reply.cluster : cluster_;
  };
  asked.cluster = cluster_;
  if (asked.on_piece)
    asked.on_piece = [learn, take = std::move(asked.on_piece)](const api_reply& piece) {
      learn(piece);
      take(piece);
    };
  auto reply = client_.call(asked);
  learn(reply);
  return reply;
}

exit_code explain_failure(const api_reply& reply, const client_arguments& arguments) {
  const auto why =
      reply.timed_out ? "the node did not answer in time" : printable(trimmed(reply.body), 400);
  const bool may_pass =
      reply.timed_out || reply.status == 404 || reply.status == 429 || reply.status == 503;
  if (!may_pass && reply.status >= 400 && reply.status < 500 && reply.status != 421)
    throw input_error{why};
  if (!may_pass)
    throw environment_error{
        fmt::format("{} answered {}: {}", printable(arguments.api.addresses), reply.status, why)};
  std::cerr << "homonym: " << why << '\n';
  return exit_code::no_answer;
}

} // namespace homonym
