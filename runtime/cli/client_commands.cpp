#include <unistd.h>
#include <utility>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/query.hpp>

namespace homonym {
namespace {

exit_code ask_for_decision(const client_arguments& arguments, const std::string& method) {
  auto call =
      call_to(arguments, fmt::format("/v1/decisions/{}?timeout={}", percent_encoded(arguments.key),
                                     exact_duration(timeout_of(arguments))));
  call.method = method;
  call.body = arguments.value;
  const auto reply = api_client{arguments.api}.call(call);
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

exit_code print_report(const client_arguments& arguments, std::string route,
                       std::string (*as_text)(const std::string&)) {
  const auto reply = api_client{arguments.api}.call(call_to(arguments, std::move(route)));
  if (reply.status != 200)
    return explain_failure(reply, arguments);
  const auto text = as_text(reply.body);
  print_result(arguments.json ? reply.body : text);
  return exit_code::success;
}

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
  for (one_cluster_client client{arguments}; page.has_more;) {
    const auto reply = client.call(
        call_to(arguments, fmt::format("/v1/decisions?prefix={}&after={}&timeout={}",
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
  return print_report(arguments, "/v1/status", status_json_as_text);
}

exit_code members_command(const client_arguments& arguments) {
  return print_report(arguments, "/v1/members", members_json_as_text);
}

} // namespace homonym
