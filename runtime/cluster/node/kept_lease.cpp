#include <condition_variable>
#include <mutex>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>
#include <homonym/internal/runtime/cluster/node/kept_lease.hpp>

namespace homonym {

class kept_lease::keeper : public std::enable_shared_from_this<keeper> {
public:
  keeper(node& at, std::string lock, lock_options options, handlers told)
      : node_(at), lock_(std::move(lock)), options_(std::move(options)), told_(std::move(told)) {
    // Two objects with one token would share a lease.
    options_.request = fmt::format("{:016x}{:016x}", random_token(), random_token());
  }

  void run() {
    if (acquire()) {
      if (told_.on_held)
        told_.on_held(granted_);
      keep();
    }
    std::unique_lock held{mutex_};
    is_over_ = true;
    changed_.notify_all();
    const bool is_lost = !is_stopping_;
    held.unlock();
    if (is_lost && told_.on_lost)
      told_.on_lost(trouble_);
    // The slot is given up only once the owner says that its work has stopped.
    wait_until(never, [this] { return is_stopping_; });
    release();
  }

  void stop() {
    const std::lock_guard held{mutex_};
    is_stopping_ = true;
    changed_.notify_all();
  }

  std::optional<lease> await(duration timeout) {
    wait_until(time_since_boot() + std::clamp(timeout, duration{}, longest_duration),
               [this] { return is_over_ || lost_at_; });
    const std::lock_guard held{mutex_};
    is_over_ = is_over_ || (lost_at_ && time_since_boot() >= *lost_at_);
    return lost_at_ && !is_over_ ? std::optional{granted_} : std::nullopt;
  }

private:
  using answer = std::shared_ptr<std::optional<lock_outcome>>;
  static constexpr duration longest_wait = std::chrono::seconds{30};
  static constexpr duration pause = std::chrono::milliseconds{20};

  /// Returns whether the condition holds.
  template <class Condition>
  bool wait_until(duration moment, Condition holds) {
    std::unique_lock held{mutex_};
    // A wait stands still while the machine is suspended, so each is short.
    while (!holds() && time_since_boot() < moment)
      changed_.wait_for(
          held, std::min<duration>(moment - time_since_boot(), std::chrono::milliseconds{250}));
    return holds();
  }

  bool is_stopped_by(duration moment) {
    return wait_until(moment, [this] { return is_stopping_; });
  }

  lock_handler filling(const answer& into) {
    return [self = shared_from_this(), into](lock_outcome result) {
      const std::lock_guard held{self->mutex_};
      *into = std::move(result);
      self->changed_.notify_all();
    };
  }

  /// The node may hang, so its own timeout is not relied on.
  lock_outcome await_answer(const answer& given, duration deadline,
                            bool even_when_stopping = false) {
    wait_until(deadline,
               [&] { return given->has_value() || (is_stopping_ && !even_when_stopping); });
    const std::lock_guard held{mutex_};
    auto result = given->value_or(
        lock_outcome{lock_outcome_kind::no_answer, "the node did not answer in time"});
    trouble_ =
        result.kind == lock_outcome_kind::done ? "it was not renewed in time" : result.reason;
    return result;
  }

  duration after_share(int hundredths) const {
    return counts_from_ + granted_.ttl * hundredths / 100;
  }

  bool acquire() {
    for (; !is_stopped_by({}); is_stopped_by(time_since_boot() + pause)) {
      const auto given = std::make_shared<answer::element_type>();
      counts_from_ = time_since_boot();
      const auto ticket = node_.acquire(lock_, options_, longest_wait, filling(given));
      wait_until(never, [&] { return given->has_value() || is_stopping_; });
      if (is_stopped_by({}))
        node_.cancel(ticket);
      const auto result =
          await_answer(given, time_since_boot() + lease_schedule::longest_release, true);
      options_.place = result.place;
      if (result.kind >= lock_outcome_kind::refused)
        return false;
      if (result.kind != lock_outcome_kind::done)
        continue;
      granted_ = result.held;
      if (time_since_boot() >= after_share(lease_schedule::renewal) &&
          !renew(time_since_boot() + granted_.ttl))
        continue;
      const std::lock_guard held{mutex_};
      if (time_since_boot() < after_share(lease_schedule::last_start) && !is_stopping_) {
        lost_at_ = after_share(lease_schedule::stop);
        changed_.notify_all();
        return true;
      }
    }
    return false;
  }

  /// Returns false if the node says that the lease has ended.
  bool renew(duration deadline) {
    const auto given = std::make_shared<answer::element_type>();
    const auto began = time_since_boot();
    node_.renew(lock_, granted_.fence, deadline - began, filling(given));
    const auto kind = await_answer(given, deadline).kind;
    counts_from_ = kind == lock_outcome_kind::done ? began : counts_from_;
    return kind != lock_outcome_kind::ended;
  }

  void keep() {
    while (!is_stopped_by(std::max(after_share(lease_schedule::renewal),
                                   time_since_boot() + std::min(pause, granted_.ttl / 20)))) {
      const auto lost_at = after_share(lease_schedule::stop);
      const bool has_hope = time_since_boot() < lost_at && renew(lost_at);
      const std::lock_guard held{mutex_};
      if (!has_hope || is_over_ || time_since_boot() >= lost_at)
        return;
      lost_at_ = after_share(lease_schedule::stop);
    }
  }

  void release() {
    if (granted_.fence == 0)
      return;
    const auto given = std::make_shared<answer::element_type>();
    node_.release(lock_, granted_.fence, lease_schedule::longest_release, filling(given));
    await_answer(given, time_since_boot() + lease_schedule::longest_release, true);
  }

  node& node_;
  std::string lock_;
  lock_options options_;
  handlers told_;
  duration counts_from_{};
  std::string trouble_;
  lease granted_; // Others read it only once `lost_at_` is set, and it never changes after that.

  std::mutex mutex_; // For all that follows.
  std::condition_variable changed_;
  std::optional<duration> lost_at_;
  bool is_over_ = false;
  bool is_stopping_ = false;
};

kept_lease::kept_lease(node& at, std::string lock, lock_options options, handlers told)
    : keeper_(std::make_shared<keeper>(at, std::move(lock), std::move(options), std::move(told))),
      thread_([this] { keeper_->run(); }) {}

kept_lease::~kept_lease() {
  keeper_->stop();
  thread_.join();
}

std::optional<lease> kept_lease::held() const {
  return keeper_->await({});
}

std::optional<lease> kept_lease::await(duration timeout) const {
  return keeper_->await(timeout);
}

} // namespace homonym
