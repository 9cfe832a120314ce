#include <thread>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>
#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>

// How an operator sees locks, and takes one from its holder.
namespace homonym {
namespace {

std::string locks_as_table(const std::vector<lock_record>& locks) {
  std::vector<table_row> rows{{"LOCK", "SLOTS", "STATE", "SLOT", "FENCE", "NOTE"}};
  for (const auto& [name, slots, holders, waiters, holder_count, waiter_count] : locks) {
    const auto shown = printable(name, lock_limits::name_bytes);
    for (const auto& each : holders)
      rows.push_back({shown, std::to_string(slots), each.is_revoked ? "revoked" : "held",
                      std::to_string(each.slot), std::to_string(each.fence),
                      printable(each.note, 200)});
    for (const auto& note : waiters)
      rows.push_back({shown, std::to_string(slots), "waiting", "-", "-", printable(note, 200)});
  }
  return format_table(rows);
}

void require_new_node(const api_reply& reply) {
  if ((reply.status == 404 || reply.status == 400) && reply.cluster.empty())
    throw environment_error{"that node is of an earlier release, or has no --size"};
}

/// A lease that another caller has just got is never revoked by mistake, since this is asked once.
std::optional<lease> lease_to_revoke(const lock_record& lock, const client_arguments& arguments) {
  if (!arguments.fence && lock.holders.size() > 1)
    throw input_error{fmt::format("{} has {}; give the --fence of one, as `homonym locks` shows it",
                                  in_quotes(arguments.key),
                                  counted(lock.holders.size(), "holder"))};
  for (const auto& each : lock.holders)
    if (each.fence == arguments.fence.value_or(each.fence))
      return each;
  return std::nullopt;
}

} // namespace

exit_code locks_command(const client_arguments& arguments) {
  lock_outcome all{.more = true};
  for (one_cluster_client client{arguments}; all.more;) {
    const auto reply = client.call(call_to(
        arguments,
        fmt::format("/v1/locks?prefix={}&after={}&timeout={}", percent_encoded(arguments.key),
                    all.locks.empty() ? "" : percent_encoded(all.locks.back().name),
                    exact_duration(timeout_of(arguments)))));
    require_new_node(reply);
    if (reply.status != 200)
      return explain_failure(reply, arguments);
    auto page = read_locks(reply.body);
    std::ranges::move(page.locks, std::back_inserter(all.locks));
    all.more = page.more;
  }
  print_result(arguments.json ? locks_as_json(all) : locks_as_table(all.locks));
  return exit_code::success;
}

exit_code revoke_command(const client_arguments& arguments) {
  const auto began = std::chrono::steady_clock::now();
  one_cluster_client client{arguments};
  // The timeout is for the lease to end. Even with none, the requests need their time.
  const auto wait =
      std::clamp(timeout_of(arguments), lock_limits::time_for_one_try, api_limits::default_timeout);
  const api_call holders{.target =
                             fmt::format("/v1/locks/{}?timeout={}", percent_encoded(arguments.key),
                                         exact_duration(wait)),
                         .patience = wait + allowance_for_the_answer};
  auto reply = client.call(holders);
  if (reply.status != 200)
    return explain_failure(reply, arguments);
  const auto held = lease_to_revoke(read_holders(reply.body), arguments);
  if (held) {
    auto revocation = holders;
    revocation.method = "DELETE";
    revocation.target += fmt::format("&fence={}&revoke=true", held->fence);
    reply = client.call(revocation);
    require_new_node(reply);
    if (reply.status != 200 && reply.status != 410)
      return explain_failure(reply, arguments);
  }
  while (held) {
    if (reply = client.call(holders); reply.status != 200)
      return explain_failure(reply, arguments);
    if (std::ranges::count(read_holders(reply.body).holders, held->fence, &lease::fence) == 0)
      break;
    if (arguments.timeout && std::chrono::steady_clock::now() - began >= timeout_of(arguments))
      return explain_failure(
          {503, "the lease is revoked, but lasts until its holder releases it or its term ends"},
          arguments);
    std::this_thread::sleep_for(std::chrono::milliseconds{50});
  }
  if (arguments.json)
    print_result(held ? fmt::format("{{\"revoked\":true,\"slot\":{},\"fence\":{}}}\n", held->slot,
                                    held->fence)
                      : "{\"revoked\":false}\n");
  else if (held)
    print_result(
        fmt::format("Revoked the lease of {} on slot {} of {}, with the fence {}. It has ended.\n",
                    in_quotes(held->note), held->slot, in_quotes(arguments.key), held->fence));
  else
    print_result(fmt::format("Nobody holds {}{}. `homonym locks` lists the names.\n",
                             in_quotes(arguments.key), arguments.fence ? " with that fence" : ""));
  return exit_code::success;
}

} // namespace homonym
