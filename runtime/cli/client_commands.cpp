#include <iostream>
#include <thread>
#include <unistd.h>
#include <utility>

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

/// `watch` gives up on a node that it has not heard for this long.
constexpr duration longest_outage = std::chrono::seconds{15};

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
  print_result(arguments.json
                   ? decision_event({arguments.key, reply.body, reply.revision.value_or(0)})
               : on_terminal ? printable(reply.body, reply.body.size()) + '\n'
                             : reply.body + '\n');
  return exit_code::success;
}

/// Prints a node's events, and takes them up again where a lost connection left them.
class event_follower {
public:
  explicit event_follower(const client_arguments& arguments)
      : arguments_(arguments), after_(arguments.after),
        ends_at_(arguments.timeout ? now() + timeout_of(arguments) : never) {}

  exit_code follow() {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds{200})) {
      try {
        const auto reply = connect();
        if (reply.status == 200 && reply.timed_out)
          return exit_code::success;
        // A proxy answers with a status while its node is away.
        if (reply.status != 200 && (!last_heard_ || (reply.status >= 400 && reply.status < 500)))
          return explain_failure(reply, arguments_);
        throw environment_error{"the node has ended the stream"};
      } catch (const environment_error& failure) {
        if (!last_heard_ || !std::cout ||
            now() >= std::min(ends_at_, *last_heard_ + longest_outage))
          throw;
        if (!std::exchange(has_told_of_loss_, true))
          std::cerr << "homonym: " << failure.what() << "; trying again\n";
      }
    }
  }

private:
  static duration now() {
    return std::chrono::duration_cast<duration>(
        std::chrono::steady_clock::now().time_since_epoch());
  }

  api_reply connect() {
    auto call = call_to(arguments_, "/v1/events?heartbeat=1s" +
                                        (after_ ? fmt::format("&after={}", *after_) : ""));
    call.longest_silence = longest_silence_of_events;
    call.patience = ends_at_ != never ? std::optional{ends_at_ - now()} : std::nullopt;
    call.on_piece = [this](const api_reply& piece) { take(piece); };
    unfinished_.clear();
    return call_api(call);
  }

  void take(const api_reply& piece) {
    after_ = after_ ? after_ : piece.revision;
    auto lines = split_at(unfinished_.append(piece.body), '\n');
    unfinished_ = std::move(lines.back());
    lines.pop_back();
    for (const auto& line : lines) {
      if (const auto revision = revision_in_event(line))
        after_ = revision;
      if (line + '\n' != heartbeat_event)
        print_result(arguments_.json ? line + '\n' : event_as_text(line));
    }
    if (unfinished_.size() > std::size_t{1} << 20U)
      throw environment_error{"the node sent a line that is too long to be an event"};
    last_heard_ = now();
    has_told_of_loss_ = false;
  }

  const client_arguments& arguments_;
  std::optional<std::uint64_t> after_;
  duration ends_at_;
  std::optional<duration> last_heard_;
  bool has_told_of_loss_ = false;
  std::string unfinished_;
};

} // namespace

exit_code propose_command(const client_arguments& arguments) {
  return ask_for_decision(arguments, "PUT");
}

exit_code get_command(const client_arguments& arguments) {
  return ask_for_decision(arguments, "GET");
}

exit_code list_command(const client_arguments& arguments) {
  listed_page page{.last_revision = arguments.after.value_or(0), .has_more = true};
  std::string before_next = R"({"decisions":[)";
  while (page.has_more) {
    const auto reply =
        call_api(call_to(arguments, fmt::format("/v1/decisions?prefix={}&after={}&timeout={}",
                                                percent_encoded(arguments.key), page.last_revision,
                                                exact_duration(timeout_of(arguments)))));
    if (reply.status != 200)
      return explain_failure(reply, arguments);
    page = read_listed_page(reply.body);
    print_result(arguments.json ? fmt::format("{}{}", std::exchange(before_next, ","),
                                              fmt::join(page.as_json, ","))
                                : page.as_text);
  }
  print_result(arguments.json ? "],\"more\":false}\n" : "");
  return exit_code::success;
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
  return event_follower{arguments}.follow();
}

} // namespace homonym
