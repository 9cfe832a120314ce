#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cli/locking/lease_holder.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>
#include <homonym/internal/runtime/cluster/http/query.hpp>

namespace homonym {
namespace {

// In hundredths of the ttl, from before the last request that succeeded.
constexpr int renewal_share = 20;
constexpr int sigterm_share = 80;
constexpr int sigkill_share = 95;

/// Below the minute after which proxies close a silent connection. The first is short, to learn the
/// place in the line before the node can fail.
constexpr duration first_wait = std::chrono::seconds{1};
constexpr duration later_wait = std::chrono::seconds{30};

constexpr duration longest_try_to_release = std::chrono::seconds{2};

} // namespace

lease_holder::lease_holder(patient_client& client, signal_inbox& signals, std::string_view lock,
                           lock_options options)
    : client_(client), signals_(signals), route_("/v1/locks/" + percent_encoded(lock)),
      options_(std::move(options)) {}

std::string lease_holder::fenced_target() const {
  return fmt::format("{}?fence={}&", route_, held().fence);
}

bool lease_holder::is_fresh() const {
  return held_ && time_since_boot() < counts_from_ + options_.ttl / 2;
}

/// The holders of the cluster before may run for a ttl yet, and the new one knows nothing of them.
duration lease_holder::earliest_start() const {
  return met_new_cluster_at_ ? *met_new_cluster_at_ + options_.ttl * 10 / 9 : duration{};
}

/// Call before each request, since a fence or a place may mean something else in a new cluster.
void lease_holder::forget_other_clusters() {
  if (std::exchange(met_new_cluster_at_, client_.met_new_cluster_at()) ==
      client_.met_new_cluster_at())
    return;
  held_.reset();
  options_.place = 0;
}

bool lease_holder::try_to_acquire(duration deadline) {
  // The cluster may be lost during the very first wait, and so its name is asked for before that.
  if (client_.cluster().empty() && !held_)
    client_.ask("GET", "/healthz?", {}, {signals_.readable()});
  forget_other_clusters();
  if (const auto began = time_since_boot(); !held_) {
    const auto reply =
        client_.ask("PUT",
                    fmt::format("{}?slots={}&ttl={}&place={}&", route_, options_.slots,
                                exact_duration(options_.ttl), options_.place),
                    std::clamp(deadline - began, {}, options_.place == 0 ? first_wait : later_wait),
                    {signals_.readable()}, options_.note);
    options_.place = reply.place.value_or(options_.place);
    if (reply.status == 409)
      return false;
    if (reply.status == 200)
      held_ = read_lease(reply.body);
    else
      client_.require_hope(reply);
    counts_from_ = began;
    renew_at_ = began + options_.ttl * renewal_share / 100;
    last_usable_ = time_since_boot();
  }
  renew_if_due({signals_.readable()});
  if (is_fresh()) {
    last_usable_ = time_since_boot();
    if (last_usable_ >= earliest_start())
      return true;
    client_.set_last_failure("the cluster is a new one, and a holder of the old one may still run");
  }
  // Renewals that are too slow to count on would still keep the slot from others for ever.
  if (held_ && time_since_boot() > last_usable_ + options_.ttl) {
    print_last_words(fmt::format("renewals are too slow for --ttl {}; the slot is given back",
                                 exact_duration(options_.ttl)));
    release();
    options_.place = 0;
  }
  wait_for_any({signals_.readable()}, std::min(deadline, time_since_boot() + pause_between_tries));
  return false;
}

void lease_holder::renew_if_due(const std::vector<int>& interrupts) {
  const auto began = time_since_boot();
  forget_other_clusters();
  if (!held_ || began < renew_at_)
    return;
  const auto wait = std::min(options_.ttl * (sigterm_share - renewal_share) / 100, renewal_wait_);
  const auto status = client_.ask("PUT", fenced_target(), wait, interrupts).status;
  if (status == 503)
    renewal_wait_ = std::min(2 * renewal_wait_, later_wait);
  if (status == 410 || status == 421)
    held_.reset();
  if (status == 200)
    counts_from_ = began;
  renew_at_ = began + (status == 200 ? options_.ttl * renewal_share / 100
                                     : std::min(pause_between_tries, options_.ttl / 20));
}

guard_order lease_holder::order_for(const lease& given) const {
  const auto stop_at = counts_from_ + options_.ttl * sigterm_share / 100;
  return {given.slot, given.fence, held_ ? stop_at : std::min(stop_at, time_since_boot()),
          options_.ttl * (sigkill_share - sigterm_share) / 100};
}

guard_report lease_holder::run(guarded_command& command) {
  const auto given = held();
  const std::vector news{signals_.readable(), command.readable()};
  auto last = order_for(given);
  command.order(last);
  for (;;) {
    while (const auto signal = signals_.take()) {
      auto passing = last;
      passing.signal = signal->is_from_keyboard ? 0 : signal->number;
      command.order(passing);
    }
    if (const auto report = command.report())
      return *report;
    if (!held_ || time_since_boot() < renew_at_) {
      wait_for_any(news, held_ ? renew_at_ : never);
      continue;
    }
    renew_if_due(news);
    if (const auto next = order_for(given); next.stop_at != last.stop_at)
      command.order(last = next);
  }
}

void lease_holder::release() {
  const auto give_up_at =
      std::min(time_since_boot() + longest_try_to_release, counts_from_ + options_.ttl);
  for (forget_other_clusters(); held_; forget_other_clusters()) {
    const auto status = client_.ask("DELETE", fenced_target(), first_wait).status;
    const bool is_over = status == 200 || status == 410 || status == 421;
    if (!is_over && time_since_boot() < give_up_at) {
      wait_for_any({}, time_since_boot() + pause_between_tries);
      continue;
    }
    if (!is_over)
      print_last_words("the lease is left to run out: " + client_.last_failure());
    held_.reset();
  }
}

} // namespace homonym
