#include <atomic>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>
#include <homonym/internal/runtime/cluster/node/objections.hpp>
#include <homonym/internal/runtime/cluster/node/replica_host.hpp>

namespace homonym {
namespace {

const node_options& checked(const node_options& options) {
  const auto require = [](bool holds, const std::string& why) {
    if (!holds)
      throw input_error{why};
  };
  require_name("--id", options.id);
  require_name("--cluster", options.network.cluster);
  require(options.size <= node_limits::voters,
          fmt::format("--size is above the limit of {}", node_limits::voters));
  require(options.period >= std::chrono::milliseconds{1}, "--period must be at least 1ms");
  require(options.size > 0 || (options.data_dir.empty() && !options.start_with_majority),
          "--data-dir and --start-with-majority are for voters; add --size");
  require(!options.observer ||
              (options.size > 0 && !options.assume_synchrony && !options.start_with_majority),
          "--observer needs --size, and goes with neither --start-with-majority nor "
          "--assume-synchrony");
  require(!options.join_only || (options.size > 0 && !options.assume_synchrony),
          "--join-only needs --size, and does not go with --assume-synchrony");
  require(options.min_size == 0 || (options.min_size <= options.size && !options.assume_synchrony),
          "--min-size needs a --size that is no smaller, and does not go with --assume-synchrony");
  if (options.assume_synchrony) {
    require(*options.assume_synchrony >= std::chrono::milliseconds{1},
            "--assume-synchrony must be at least 1ms");
    require(options.size > 0 && !options.start_with_majority,
            "--assume-synchrony needs every node present at the first step; give their number as "
            "--size, without --start-with-majority");
    require(options.data_dir.empty(),
            "--assume-synchrony does not allow for restarts; remove --data-dir");
  }
  return options;
}

node_events with_defaults(node_events events) {
  const auto fill = [](auto& handler) {
    if (!handler)
      handler = [](const auto&...) {};
  };
  fill(events.on_change);
  fill(events.on_decision);
  fill(events.on_notice);
  fill(events.on_failure);
  return events;
}

template <class Outcome>
Outcome failure_of(decltype(Outcome::kind) kind, std::string reason) {
  Outcome failure{.kind = kind};
  failure.reason.swap(reason);
  return failure;
}

/// Calls a request's handler exactly once: with the outcome, or with a failure if the request is
/// destroyed unanswered because the node has stopped.
template <class Outcome>
class pending_answer {
public:
  pending_answer(std::function<void(Outcome)> done, std::atomic<std::size_t>& waiting)
      : done_(std::move(done)), waiting_(waiting) {
    ++waiting_;
  }
  pending_answer(const pending_answer&) = delete;
  pending_answer& operator=(const pending_answer&) = delete;
  ~pending_answer() {
    if (done_)
      give(failure_of<Outcome>(decltype(Outcome::kind)::no_answer, "the node has stopped"));
  }

  void give(Outcome result) {
    if (auto done = std::exchange(done_, nullptr)) {
      --waiting_;
      done(std::move(result));
    }
  }

private:
  std::function<void(Outcome)> done_;
  std::atomic<std::size_t>& waiting_;
};

} // namespace

struct node::parts {
  struct quota {
    std::atomic<std::size_t> waiting;
    std::size_t limit;
  };

  parts(caf::actor_system& system, const node_options& given, const node_events& events)
      : options(given), host(system, given, events) {}

  template <class Request, class Outcome>
  void submit(Request asked, std::function<void(Outcome)> done) {
    using kind = decltype(Outcome::kind);
    if (auto objection = objection_to(asked, options); !objection.empty())
      return done(failure_of<Outcome>(kind::refused, std::move(objection)));
    auto& [waiting, limit] = quota_for(asked);
    if (waiting >= limit)
      return done(failure_of<Outcome>(kind::overloaded, "too many requests are waiting"));
    asked.timeout = std::clamp(asked.timeout, duration{}, longest_duration);
    asked.done = [answer = std::make_shared<pending_answer<Outcome>>(std::move(done), waiting)](
                     Outcome result) { answer->give(std::move(result)); };
    host.post(
        [asked = std::move(asked)](replica& logic) mutable { logic.submit(std::move(asked)); });
  }

  quota& quota_for(const request& /*asked*/) { return for_others; }

  quota& quota_for(const lock_request& asked) {
    return asked.action == lock_action::acquire     ? for_claims
           : asked.action <= lock_action::give_back ? for_holders
                                                    : for_others;
  }

  void act_on(lock_action action, std::string_view lock, std::uint64_t fence, duration timeout,
              lock_handler done) {
    submit(lock_request{action, std::string{lock}, timeout, fence}, std::move(done));
  }

  node_options options;
  // Apart, so that no flood of one kind costs a holder its lease.
  quota for_claims{0, lock_limits::open_requests};
  quota for_holders{0, lock_limits::open_requests};
  quota for_others{0, node_limits::waiting_requests};
  std::atomic<std::uint64_t> tickets = 0;
  replica_host host;
};

node::node(caf::actor_system& system, const node_options& options, node_events events)
    : parts_(std::make_unique<parts>(system, checked(options), with_defaults(std::move(events)))) {}

node::~node() = default;

std::string node::address() const {
  return parts_->host.address();
}

node_status node::status() const {
  return parts_->host.status();
}

void node::reload_certificates() {
  parts_->host.reload_certificates();
}

void node::resize(std::size_t size, duration timeout, outcome_handler done) {
  parts_->submit(request{.kind = request_kind::resize, .timeout = timeout, .size = size},
                 std::move(done));
}

void node::prepare_to_stop() {
  parts_->host.post([](replica& logic) { logic.prepare_to_leave(); });
}

void node::propose(std::string_view key, std::string_view value, duration timeout,
                   outcome_handler done) {
  parts_->submit(request{request_kind::propose, {key}, {value}, timeout}, std::move(done));
}

void node::read(std::string_view key, duration timeout, outcome_handler done) {
  parts_->submit(request{request_kind::read, {key}, {}, timeout}, std::move(done));
}

void node::list(list_options range, duration timeout, outcome_handler done) {
  range.limit = std::min(range.limit, node_limits::listed_decisions);
  parts_->submit(request{.kind = request_kind::list, .timeout = timeout, .range = std::move(range)},
                 std::move(done));
}

void node::watch(std::uint64_t after, duration timeout, outcome_handler done) {
  parts_->submit(
      request{.kind = request_kind::watch, .timeout = timeout, .range = {.after = after}},
      std::move(done));
}

void node::spread(std::string_view key, duration timeout, outcome_handler done) {
  parts_->submit(request{request_kind::spread, {key}, {}, timeout}, std::move(done));
}

std::uint64_t node::acquire(std::string_view lock, lock_options options, duration timeout,
                            lock_handler done) {
  const auto ticket = ++parts_->tickets;
  parts_->submit(
      lock_request{lock_action::acquire, std::string{lock}, timeout, 0, std::move(options), ticket},
      std::move(done));
  return ticket;
}

void node::cancel(std::uint64_t ticket) {
  if (ticket != 0)
    parts_->host.post([ticket](replica& logic) { logic.cancel(ticket); });
}

void node::renew(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done) {
  parts_->act_on(lock_action::renew, lock, fence, timeout, std::move(done));
}

void node::release(std::string_view lock, std::uint64_t fence, duration timeout,
                   lock_handler done) {
  parts_->act_on(lock_action::release, lock, fence, timeout, std::move(done));
}

void node::give_back(std::string_view lock, std::uint64_t fence, duration timeout,
                     lock_handler done) {
  parts_->act_on(lock_action::give_back, lock, fence, timeout, std::move(done));
}

void node::revoke(std::string_view lock, std::uint64_t fence, duration timeout, lock_handler done) {
  parts_->act_on(lock_action::revoke, lock, fence, timeout, std::move(done));
}

void node::locks(lock_range range, duration timeout, lock_handler done) {
  parts_->submit(lock_request{.action = lock_action::list_locks,
                              .timeout = timeout,
                              .range = std::move(range)},
                 std::move(done));
}

void node::holders(std::string_view lock, duration timeout, lock_handler done) {
  parts_->act_on(lock_action::list_holders, lock, 0, timeout, std::move(done));
}

} // namespace homonym
