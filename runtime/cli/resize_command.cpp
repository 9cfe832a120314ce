#include <thread>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>

namespace homonym {

exit_code resize_command(const client_arguments& arguments) {
  const auto patience = arguments.timeout ? timeout_of(arguments) : std::chrono::seconds{30};
  const auto began = steady_time();
  // The timeout is for the seats to follow. Even with none, the requests need their time.
  const auto wait =
      std::clamp(patience, lock_limits::time_for_one_try, api_limits::default_timeout);
  one_cluster_client client{arguments};
  auto reply = client.call({"PUT", "/v1/size?timeout=" + exact_duration(wait),
                            std::to_string(arguments.size), wait + allowance_for_the_answer});
  if (reply.status == 404)
    throw environment_error{"that node is of an earlier release, which cannot change its size"};

  for (bool has_told = false; reply.status == 200;
       std::this_thread::sleep_for(std::chrono::milliseconds{50})) {
    if (reply = client.call({.target = "/v1/status", .patience = wait}); reply.status != 200)
      break;
    const auto [size, seats, waits_for] = size_report_in(reply.body);
    if (size == arguments.size && waits_for.empty()) {
      print_result(arguments.json ? fmt::format("{{\"size\":{},\"seats\":{}}}\n", size, seats)
                                  : fmt::format("The cluster has {}.\n", counted(seats, "seat")));
      return exit_code::success;
    }
    const auto state = size != arguments.size
                           ? fmt::format("the wanted size is now {}, by another resize", size)
                           : fmt::format("the cluster has {} of the {} wanted, and waits for {}",
                                         counted(seats, "seat"), size, printable(waits_for, 400));
    const auto waited = steady_time() - began;
    if (waited >= patience)
      reply = {503, state + (size == arguments.size ? ". It goes on by itself" : "")};
    else if (waited >= std::chrono::seconds{2} && !std::exchange(has_told, true))
      print_last_words(state);
  }
  return explain_failure(reply, arguments);
}

} // namespace homonym
