#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cli/locking/lease_holder.hpp>
#include <homonym/internal/runtime/cli/locking/waiting.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>
#include <homonym/internal/runtime/cluster/http/query.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>

namespace homonym {
namespace {

/// Below the minute after which proxies close a silent connection.
constexpr duration later_wait = std::chrono::seconds{30};
constexpr duration wait_for_a_release = std::chrono::seconds{1};

} // namespace

lease_holder::lease_holder(patient_client& client, guarded_command& command, std::string_view lock,
                           lock_options options)
    : client_(client), command_(command), route_("/v1/locks/" + percent_encoded(lock)),
      options_(std::move(options)) {}

std::string lease_holder::fenced_target() const {
  return fmt::format("{}?fence={}&", route_, held().fence);
}

bool lease_holder::is_fresh() const {
  return held_ && is_renewable_ &&
         time_since_boot() < counts_from_ + options_.ttl * lease_schedule::last_start / 100;
}

/// Call before each request, since a fence or a place may mean something else in a new cluster.
void lease_holder::forget_other_clusters() {
  if (std::exchange(clusters_left_, client_.clusters_left()) == client_.clusters_left())
    return;
  held_.reset();
  options_.place = 0;
}

std::optional<lock_record> lease_holder::look_at_holders() {
  const auto reply =
      client_.ask("GET", route_ + '?', lock_limits::time_for_one_try, on_news::give_up);
  return reply.status == 200 ? std::optional{read_holders(reply.body)} : std::nullopt;
}

api_reply lease_holder::ask_for_slot(duration wait) {
  if (options_.request.empty())
    options_.request = fmt::format("{:016x}{:016x}", random_token(), random_token());
  const auto target = fmt::format("{}?slots={}&ttl={}&place={}&{}", route_, options_.slots,
                                  exact_duration(options_.ttl), options_.place,
                                  options_.mixed ? "mixed=true&" : "");
  auto reply = client_.ask("PUT", target + "request=" + options_.request + '&', wait,
                           on_news::give_up, options_.note);
  // An earlier release knows no tokens. Without one, a grant that goes unheard costs others a ttl.
  if (reply.status == 501 || (reply.status == 400 && reply.cluster.empty()))
    reply = client_.ask("PUT", target, wait, on_news::give_up, options_.note);
  return reply;
}

lease_holder::attempt lease_holder::try_to_acquire(duration deadline) {
  forget_other_clusters();
  if (const auto began = time_since_boot(); !held_) {
    const auto reply = ask_for_slot(
        std::clamp(deadline - began, {}, options_.place == 0 ? first_wait_ : later_wait));
    if (reply.status == 503) // A far node may need longer just to join the line.
      first_wait_ = std::min(2 * first_wait_, later_wait);
    options_.place = reply.place.value_or(options_.place);
    if (reply.status == 409)
      return attempt::busy;
    if (reply.status == 200)
      held_ = read_lease(reply.body);
    else
      client_.require_hope(reply);
    if (reply.status == 200 || reply.status == 410)
      options_.request.clear();
    is_renewable_ = true;
    counts_from_ = began;
    renew_at_ = began + options_.ttl * lease_schedule::renewal / 100;
    last_usable_ = time_since_boot();
  }
  renew_if_due(on_news::give_up);
  const bool is_usable = is_fresh();
  last_usable_ = is_usable ? time_since_boot() : last_usable_;
  // The holders of a cluster before may run for a ttl yet, and this one knows nothing of them.
  const auto reborn_at = client_.met_new_cluster_at();
  if (is_usable && (!reborn_at || last_usable_ >= *reborn_at + options_.ttl * 10 / 9))
    return attempt::ready;
  // Renewals that are too slow to count on would still keep the slot from others for ever.
  if (held_ && (!is_renewable_ || time_since_boot() > last_usable_ + options_.ttl)) {
    if (is_renewable_)
      print_last_words(fmt::format("renewals are too slow for --ttl {}; the slot is given back",
                                   exact_duration(options_.ttl)));
    release();
    options_.place = 0;
  }
  if (command_.stop_signal() == 0)
    command_.wait_until(std::min(
        {deadline, time_since_boot() + pause_between_tries, is_usable ? renew_at_ : never}));
  return is_usable ? attempt::after_old_cluster : attempt::failed;
}

void lease_holder::renew_if_due(on_news then) {
  const auto began = time_since_boot();
  forget_other_clusters();
  if (!held_ || !is_renewable_ || began < renew_at_)
    return;
  const auto wait = std::min(options_.ttl * (lease_schedule::stop - lease_schedule::renewal) / 100,
                             renewal_wait_);
  const auto status = client_.ask("PUT", fenced_target(), wait, then).status;
  if (status == 503)
    renewal_wait_ = std::min(2 * renewal_wait_, later_wait);
  is_renewable_ = status != 410 && status != 421;
  if (status == 200)
    counts_from_ = began;
  renew_at_ = began + (status == 200 ? options_.ttl * lease_schedule::renewal / 100
                                     : std::min(pause_between_tries, options_.ttl / 20));
}

guard_order lease_holder::order_for(const lease& given) const {
  const auto stop_at = counts_from_ + options_.ttl * lease_schedule::stop / 100;
  return {given.slot, given.fence, is_renewable_ ? stop_at : std::min(stop_at, time_since_boot()),
          options_.ttl * (lease_schedule::kill - lease_schedule::stop) / 100};
}

void lease_holder::run_command() {
  const auto given = held();
  while (!command_.has_ended()) {
    command_.order(order_for(given));
    command_.wait_until(is_renewable_ ? renew_at_ : never);
    if (!command_.has_ended())
      renew_if_due(on_news::give_up);
  }
}

void lease_holder::release() {
  const auto give_up_at =
      std::min(time_since_boot() + lease_schedule::longest_release, counts_from_ + options_.ttl);
  for (forget_other_clusters(); held_; forget_other_clusters()) {
    const auto status =
        client_.ask("DELETE", fenced_target(), wait_for_a_release, on_news::go_on).status;
    const bool is_over = status == 200 || status == 410 || status == 421;
    if (!is_over && time_since_boot() < give_up_at) {
      command_.wait_until(time_since_boot() + pause_between_tries);
      continue;
    }
    if (!is_over)
      print_last_words("the lease is left to run out: " + client_.last_failure());
    held_.reset();
  }
}

} // namespace homonym
