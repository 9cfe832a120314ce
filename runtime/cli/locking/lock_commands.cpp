#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/locking/ending.hpp>
#include <homonym/internal/runtime/cli/locking/lease_holder.hpp>
#include <homonym/internal/runtime/cli/locking/signals.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>
#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>

namespace homonym {
namespace {

constexpr std::string_view prefix_of_once = "once/";
/// The arguments are left out, since they may hold secrets.
std::string default_note(const std::string& program) {
  utsname machine{};
  uname(&machine);
  return fmt::format("{} {} {}", printable(machine.nodename, 64), getpid(),
                     printable(program, 100));
}

lock_options options_in(const lock_arguments& arguments) {
  if (arguments.command.empty())
    throw input_error{"give the command after --, as in: homonym lock NAME -- ./job"};
  const auto ttl = duration_flag("--ttl", arguments.ttl);
  if (ttl < lock_limits::shortest_ttl || ttl > lock_limits::longest_ttl)
    throw input_error{fmt::format("--ttl is {} to {}", exact_duration(lock_limits::shortest_ttl),
                                  exact_duration(lock_limits::longest_ttl))};
  return {.slots = arguments.slots,
          .ttl = ttl,
          .note = arguments.note.value_or(default_note(arguments.command.front())),
          .mixed = arguments.mixed_slots};
}

std::string name_holders(const std::vector<lease>& holders) {
  constexpr std::size_t most_named = 3;
  std::vector<std::string> names;
  for (const auto& each : std::span{holders}.first(std::min(holders.size(), most_named)))
    names.push_back(each.note.empty() ? fmt::format("fence {}", each.fence)
                                      : '"' + printable(each.note, 200) + '"');
  return fmt::format(
      "held by {}{}", fmt::join(names, ", "),
      holders.size() > most_named ? fmt::format(" and {} more", holders.size() - most_named) : "");
}

bool encloses_this_process(const lease& holder) {
  const char* fences = std::getenv(enclosing_fences_variable);
  return fences != nullptr &&
         std::ranges::count(split_at(fences, ','), std::to_string(holder.fence)) > 0;
}

/// One command's wait for a lease, and its run under it.
class turn {
public:
  turn(const lock_arguments& arguments, std::string lock)
      : arguments_(arguments), lock_(std::move(lock)), options_(options_in(arguments)),
        patience_(arguments.client.timeout ? timeout_of(arguments.client) : never) {}

  ending run_locked() {
    if (const auto end = await_lease())
      return *end;
    if (arguments_.client.json)
      print_result(lease_as_json(holder_.held()));
    return run_command();
  }

  ending run_once() {
    if (const auto end = arguments_.force ? await_lease() : await_lease_unless_done())
      return *end;
    const auto end = run_command();
    if (end.signal != 0 || end.code != exit_code::success)
      return end;
    if (command_.stop_signal() == 0)
      return record_success();
    print_last_words(fmt::format("the command was told to stop, so {} is not recorded as done",
                                 in_quotes(arguments_.client.key)));
    return {.signal = command_.stop_signal()};
  }

private:
  using attempt = lease_holder::attempt;

  // Each of these gives none once the command may start.

  std::optional<ending> await_lease() {
    if (const auto end = refusal_to_run(arguments_.command.front()))
      return end;
    for (auto tried = try_to_acquire(); tried != attempt::ready; tried = try_to_acquire())
      if (const auto end = reason_to_stop_waiting(tried))
        return end;
    return std::nullopt;
  }

  std::optional<ending> await_lease_unless_done() {
    // Only a read that begins under the lease sees all that earlier holders have recorded.
    for (std::uint64_t fence_before_read = 0;;) {
      const auto wait = std::clamp(deadline_ - time_since_boot(), lock_limits::time_for_one_try,
                                   api_limits::default_timeout);
      const auto read = client_.ask("GET", decision_route(), wait, on_news::give_up);
      if (read.status == 200) {
        tell(fmt::format("{} is done already, so the command is skipped",
                         in_quotes(arguments_.client.key)));
        return finish_once(false);
      }
      auto tried = attempt::failed;
      if (read.status != 404) {
        client_.require_hope(read);
        pause();
      } else if (const auto end = refusal_to_run(arguments_.command.front())) {
        return end;
      } else if ((tried = try_to_acquire()) == attempt::ready) {
        if (std::exchange(fence_before_read, holder_.held().fence) == holder_.held().fence)
          return std::nullopt;
        continue;
      }
      if (const auto end = reason_to_stop_waiting(tried))
        return end;
    }
  }

  std::optional<ending> reason_to_stop_waiting(attempt last) {
    command_.attend();
    if (command_.stop_signal() != 0)
      return ending{.signal = command_.stop_signal()};
    const auto why = last == attempt::after_old_cluster
                         ? "the cluster is a new one, and a holder of the old one may still run"
                         : client_.last_failure();
    if (time_since_boot() < deadline_) {
      if (last != attempt::busy)
        tell_of_wait(": " + why);
      return std::nullopt;
    }
    if (!client_.has_reached_a_node())
      throw environment_error{why};
    if (last == attempt::failed) {
      print_last_words(why);
      return ending{exit_code::no_answer};
    }
    tell(why + (holders_.empty() ? "" : "; it was " + holders_));
    return ending{static_cast<exit_code>(arguments_.busy_exit_code)};
  }

  attempt try_to_acquire() {
    // The first look also gives the cluster's identity, which may be gone after the first wait.
    if (holders_.empty() && (last_try_ == attempt::failed || last_try_ == attempt::busy))
      look_at_holders();
    return last_try_ =
               command_.stop_signal() == 0 ? holder_.try_to_acquire(deadline_) : attempt::failed;
  }

  void look_at_holders() {
    const auto lock = holder_.look_at_holders();
    if (!lock || lock->holders.empty() ||
        (lock->holders.size() < options_.slots && last_try_ != attempt::busy))
      return;
    holders_ = name_holders(lock->holders);
    if (patience_ == duration{})
      return;
    if (lock->holders.size() >= options_.slots &&
        std::ranges::all_of(lock->holders, encloses_this_process))
      throw input_error{fmt::format(
          "{} is held by the `homonym` that this one runs under, so it would wait for ever",
          in_quotes(lock_))};
    tell_of_wait(", " + holders_);
  }

  ending run_command() {
    command_.attend();
    if (command_.stop_signal() != 0)
      return {.signal = command_.stop_signal()};
    holder_.run_command();
    const auto [status, was_cut_short] = command_.report();
    if (!was_cut_short)
      return ending_of(status);
    print_last_words(fmt::format("lost the lease on {}, and stopped the command: {}",
                                 in_quotes(lock_), client_.last_failure()));
    return {exit_code::no_answer};
  }

  std::string decision_route() const {
    return "/v1/decisions/" + percent_encoded(arguments_.client.key) + '?';
  }

  /// Even after the lease has ended, this may still spare a second run.
  ending record_success() {
    const auto give_up_at = after(std::max(patience_, options_.ttl));
    const auto wait = std::min(options_.ttl / 3, api_limits::default_timeout);
    while (client_.ask("PUT", decision_route(), wait, on_news::go_on, "done").status != 200) {
      if (command_.stop_signal() != 0 || time_since_boot() >= give_up_at) {
        print_last_words("the command has succeeded, but may run again, since that could not be "
                         "recorded: " +
                         client_.last_failure());
        return {exit_code::no_answer, command_.stop_signal()};
      }
      holder_.renew_if_due(on_news::go_on);
      pause();
    }
    return finish_once(true);
  }

  /// What follows `once ... &&` must not start after a signal to stop, however late that came.
  ending finish_once(bool has_run) {
    if (arguments_.client.json)
      print_result(nlohmann::json{{"key", arguments_.client.key}, {"ran", has_run}}.dump() + '\n');
    holder_.release();
    command_.attend();
    return {.signal = command_.stop_signal()};
  }

  void tell(const std::string& notice) const {
    if (!arguments_.quiet)
      print_last_words(notice);
  }

  void tell_of_wait(const std::string& detail) {
    if (!std::exchange(has_told_of_wait_, true))
      tell("waiting for " + in_quotes(lock_) + detail);
  }

  void pause() { command_.wait_until(after(pause_between_tries)); }

  static duration after(duration wait) { return wait == never ? never : time_since_boot() + wait; }

  const lock_arguments& arguments_;
  std::string lock_;
  lock_options options_;
  duration patience_;
  duration deadline_ = after(patience_);
  attempt last_try_ = attempt::failed;
  std::string holders_; // In words, once it has found the lock taken.
  bool has_told_of_wait_ = false;
  guarded_command command_{arguments_.command, duration_flag("--grace", arguments_.grace)};
  patient_client client_{arguments_.client, command_, options_.ttl};
  lease_holder holder_{client_, command_, lock_, options_};
};

} // namespace

exit_code lock_command(const lock_arguments& arguments) {
  const auto end = turn{arguments, arguments.client.key}.run_locked();
  return carry_out(end);
}

exit_code once_command(const lock_arguments& arguments) {
  const auto longest_key = lock_limits::name_bytes - prefix_of_once.size();
  if (arguments.client.key.size() > longest_key)
    throw input_error{"the key of `once` is at most " + counted(longest_key, "byte")};
  const auto end = turn{arguments, std::string{prefix_of_once} + arguments.client.key}.run_once();
  return carry_out(end);
}

} // namespace homonym
