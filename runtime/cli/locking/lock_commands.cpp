#include <unistd.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/locking/lease_holder.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>
#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>

namespace homonym {
namespace {

constexpr std::string_view prefix_of_once = "once/";
constexpr exit_code no_such_command{127};

lock_options options_in(const lock_arguments& arguments) {
  if (arguments.command.empty())
    throw input_error{"give the command after --, as in: homonym lock NAME -- ./job"};
  const auto ttl = duration_flag("--ttl", arguments.ttl);
  if (ttl < lock_limits::shortest_ttl || ttl > lock_limits::longest_ttl)
    throw input_error{fmt::format("--ttl is {} to {}", exact_duration(lock_limits::shortest_ttl),
                                  exact_duration(lock_limits::longest_ttl))};
  return {arguments.slots, ttl, arguments.note};
}

/// One command's wait for a lease, and its run under it.
class turn {
public:
  turn(const lock_arguments& arguments, std::string lock)
      : arguments_(arguments), lock_(std::move(lock)), options_(options_in(arguments)),
        patience_(arguments.client.timeout ? timeout_of(arguments.client) : never) {}

  exit_code run_locked() {
    if (!has_a_command())
      return no_such_command;
    while (!holder_.try_to_acquire(deadline_))
      if (const auto code = reason_to_stop_waiting())
        return *code;
    if (arguments_.client.json)
      print_result(lease_as_json(holder_.held()));
    return run_command();
  }

  exit_code run_once() {
    // Only a read that begins under the lease sees all that earlier holders have recorded.
    for (std::uint64_t fence_before_read = 0;;) {
      const auto read =
          client_.ask("GET", decision_route(), wait_for_a_read(), {signals_.readable()});
      if (read.status == 200)
        return finish_once(false);
      if (read.status != 404) {
        client_.require_hope(read);
        wait_for_any({signals_.readable()}, after(pause_between_tries));
      } else if (!has_a_command()) {
        return no_such_command;
      } else if (holder_.try_to_acquire(deadline_)) {
        if (std::exchange(fence_before_read, holder_.held().fence) == holder_.held().fence)
          break;
        continue;
      }
      if (const auto code = reason_to_stop_waiting())
        return *code;
    }
    const auto code = run_command();
    return code == exit_code::success ? record_success() : code;
  }

private:
  bool has_a_command() const {
    const auto& program = arguments_.command.front();
    const bool has_one = can_be_run(program);
    if (!has_one)
      print_last_words(fmt::format("cannot run {}: there is no such program", in_quotes(program)));
    return has_one;
  }

  std::optional<exit_code> signalled_exit() {
    const auto signal = signals_.take();
    return signal ? std::optional{static_cast<exit_code>(128 + signal->number)} : std::nullopt;
  }

  std::optional<exit_code> reason_to_stop_waiting() {
    if (const auto code = signalled_exit())
      return code;
    if (time_since_boot() >= deadline_) {
      print_last_words(client_.last_failure());
      return exit_code::no_answer;
    }
    if (!std::exchange(has_told_of_wait_, true) && isatty(STDERR_FILENO) != 0)
      print_last_words("waiting for " + in_quotes(lock_));
    return std::nullopt;
  }

  exit_code run_command() {
    if (const auto code = signalled_exit())
      return *code;
    const auto report = holder_.run(command_);
    if (!report.was_cut_short)
      return static_cast<exit_code>(report.exit_code);
    print_last_words(fmt::format("lost the lease on {}, and stopped the command: {}",
                                 in_quotes(lock_), client_.last_failure()));
    return exit_code::no_answer;
  }

  std::string decision_route() const {
    return "/v1/decisions/" + percent_encoded(arguments_.client.key) + '?';
  }

  duration wait_for_a_read() const {
    return std::clamp(deadline_ - time_since_boot(), lock_limits::time_for_one_try,
                      api_limits::default_timeout);
  }

  /// Even after the lease has ended, this may still spare a second run.
  exit_code record_success() {
    const auto give_up_at = after(std::max(patience_, options_.ttl));
    const auto wait = std::min(options_.ttl / 3, api_limits::default_timeout);
    while (client_.ask("PUT", decision_route(), wait, {}, "done").status != 200) {
      if (signals_.take() || time_since_boot() >= give_up_at) {
        print_last_words("the command has succeeded, but may run again, since that could not be "
                         "recorded: " +
                         client_.last_failure());
        return exit_code::no_answer;
      }
      holder_.renew_if_due({});
      wait_for_any({signals_.readable()}, after(pause_between_tries));
    }
    return finish_once(true);
  }

  exit_code finish_once(bool has_run) const {
    if (arguments_.client.json)
      print_result(nlohmann::json{{"key", arguments_.client.key}, {"ran", has_run}}.dump() + '\n');
    return exit_code::success;
  }

  static duration after(duration wait) { return wait == never ? never : time_since_boot() + wait; }

  const lock_arguments& arguments_;
  std::string lock_;
  lock_options options_;
  duration patience_;
  duration deadline_ = after(patience_);
  bool has_told_of_wait_ = false;
  signal_inbox signals_;
  patient_client client_{arguments_.client};
  lease_holder holder_{client_, signals_, lock_, options_};
  guarded_command command_{arguments_.command, signals_.mask_before()}; // Ends before the lease.
};

} // namespace

exit_code lock_command(const lock_arguments& arguments) {
  return turn{arguments, arguments.client.key}.run_locked();
}

exit_code once_command(const lock_arguments& arguments) {
  const auto longest_key = lock_limits::name_bytes - prefix_of_once.size();
  if (arguments.client.key.size() > longest_key)
    throw input_error{"the key of `once` is at most " + counted(longest_key, "byte")};
  return turn{arguments, std::string{prefix_of_once} + arguments.client.key}.run_once();
}

} // namespace homonym
