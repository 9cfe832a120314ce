#include <iostream>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/api_routes.hpp>

namespace homonym {
namespace {

/// The node keeps the timeout, and says why it ran out. This is for one that does not answer.
constexpr duration allowance_for_the_answer = std::chrono::milliseconds{750};

/// `watch` asks for a heartbeat each second.
constexpr duration longest_silence_of_events = std::chrono::seconds{5};

duration timeout_of(const client_arguments& arguments) {
  return arguments.timeout ? duration_flag("--timeout", *arguments.timeout)
                           : api_routes::default_timeout;
}

api_call call_to(const client_arguments& arguments, std::string target) {
  return {.address = arguments.api,
          .target = std::move(target),
          .token = arguments.token,
          .patience = timeout_of(arguments) + allowance_for_the_answer,
          .ca = arguments.ca};
}

exit_code explain_failure(const api_reply& reply, const client_arguments& arguments) {
  const auto why =
      reply.timed_out ? "the node did not answer in time" : printable(trimmed(reply.body), 400);
  const bool may_pass =
      reply.timed_out || reply.status == 404 || reply.status == 429 || reply.status == 503;
  if (!may_pass && reply.status >= 400 && reply.status < 500)
    throw input_error{why};
  if (!may_pass)
    throw environment_error{
        fmt::format("{} answered {}: {}", printable(arguments.api), reply.status, why)};
  std::cerr << "homonym: " << why << '\n';
  return exit_code::no_answer;
}

exit_code ask_for_decision(const client_arguments& arguments, const std::string& method) {
  auto call =
      call_to(arguments, fmt::format("/v1/decisions/{}?timeout={}", percent_encoded(arguments.key),
                                     exact_duration(timeout_of(arguments))));
  call.method = method;
  call.body = arguments.value;
  const auto reply = call_api(call);
  if (reply.status != 200)
    return explain_failure(reply, arguments);
  // A pipe gets the very bytes. A terminal gets nothing that could steer it.
  const bool on_terminal = isatty(STDOUT_FILENO) != 0;
  print_result(arguments.json ? decision_event(arguments.key, reply.body)
               : on_terminal  ? printable(reply.body, reply.body.size()) + '\n'
                              : reply.body + '\n');
  return exit_code::success;
}

} // namespace

exit_code propose_command(const client_arguments& arguments) {
  return ask_for_decision(arguments, "PUT");
}

exit_code get_command(const client_arguments& arguments) {
  return ask_for_decision(arguments, "GET");
}

exit_code status_command(const client_arguments& arguments) {
  const auto reply = call_api(call_to(arguments, "/v1/status"));
  if (reply.status != 200)
    return explain_failure(reply, arguments);
  const auto text = status_json_as_text(reply.body);
  print_result(arguments.json ? reply.body : text);
  return exit_code::success;
}

exit_code watch_command(const client_arguments& arguments) {
  auto call = call_to(arguments, "/v1/events?heartbeat=1s");
  call.longest_silence = longest_silence_of_events;
  call.patience = arguments.timeout ? std::optional{timeout_of(arguments)} : std::nullopt;
  std::string unfinished;
  call.on_piece = [&](std::string_view piece) {
    auto lines = split_at(unfinished.append(piece), '\n');
    unfinished = std::move(lines.back());
    lines.pop_back();
    for (const auto& line : lines)
      if (line + '\n' != heartbeat_event)
        print_result(arguments.json ? line + '\n' : event_as_text(line));
    if (unfinished.size() > std::size_t{1} << 20U)
      throw environment_error{"the node sent a line that is too long to be an event"};
    return true;
  };
  const auto reply = call_api(call);
  return reply.status == 200 ? exit_code::success : explain_failure(reply, arguments);
}

} // namespace homonym
