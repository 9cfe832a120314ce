#include <iostream>
#include <thread>
#include <utility>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>

namespace homonym {
namespace {

/// `watch` asks for a heartbeat each second.
constexpr duration longest_silence_of_events = std::chrono::seconds{5};

/// `watch` gives up on a node that it has not heard for this long.
constexpr duration longest_outage = std::chrono::seconds{15};

/// Prints a node's events, and takes them up again where a lost connection left them.
class event_follower {
public:
  explicit event_follower(const client_arguments& arguments)
      : arguments_(arguments), after_(arguments.after),
        ends_at_(arguments.timeout ? steady_time() + timeout_of(arguments) : never) {}

  exit_code follow() {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds{200})) {
      try {
        const auto reply = connect();
        if (reply.status == 200 && reply.timed_out)
          return exit_code::success;
        if (reply.status == 421)
          last_heard_.reset(); // Its revisions mean nothing in that cluster, so this is the end.
        // A proxy answers with a status while its node is away.
        if (reply.status != 200 && (!last_heard_ || (reply.status >= 400 && reply.status < 500)))
          return explain_failure(reply, arguments_);
        throw environment_error{"the node has ended the stream"};
      } catch (const environment_error& failure) {
        if (!last_heard_ || !std::cout ||
            steady_time() >= std::min(ends_at_, *last_heard_ + longest_outage))
          throw;
        if (!std::exchange(has_told_of_loss_, true))
          std::cerr << "homonym: " << failure.what() << "; trying again\n";
      }
    }
  }

private:
  api_reply connect() {
    auto call = call_to(arguments_, "/v1/events?heartbeat=1s" +
                                        (after_ ? fmt::format("&after={}", *after_) : ""));
    call.longest_silence = longest_silence_of_events;
    call.patience = ends_at_ != never ? std::optional{ends_at_ - steady_time()} : std::nullopt;
    call.on_piece = [this](const api_reply& piece) { take(piece); };
    unfinished_.clear();
    return client_.call(call);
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
    last_heard_ = steady_time();
    has_told_of_loss_ = false;
  }

  const client_arguments& arguments_;
  std::optional<std::uint64_t> after_;
  duration ends_at_;
  std::optional<duration> last_heard_;
  bool has_told_of_loss_ = false;
  one_cluster_client client_{arguments_};
  std::string unfinished_;
};

} // namespace

exit_code watch_command(const client_arguments& arguments) {
  return event_follower{arguments}.follow();
}

} // namespace homonym
