#pragma once

#include <functional>

#include <homonym/internal/actors/router/router.hpp>

namespace homonym {

/// Drives a router by a real clock. It bounds the processes' mailboxes, and treats a synchronous
/// step as a barrier, or a busy machine would break the very synchrony that a scenario asks for.
class real_time_pacer {
public:
  /// The most steps that are outstanding at all processes together.
  static constexpr std::size_t most_unanswered = 1024;

  real_time_pacer(router& paced, const process_port& processes, std::function<duration()> elapsed)
      : router_(paced), processes_(processes), elapsed_(std::move(elapsed)) {}

  void take_report(process_number process, std::vector<effect> done) {
    if (!at_barrier_)
      router_.advance_to(elapsed_());
    router_.apply(process, std::move(done));
  }

  /// Dispatches what is due. Returns when to call again; `never` if a report will be the cue.
  duration dispatch_due() {
    while (!router_.outcome() && processes_.unanswered() < most_unanswered) {
      if (processes_.unanswered() > 0 && (at_barrier_ || router_.next_is_barrier()))
        break;
      at_barrier_ = false;
      if (router_.next_due() > elapsed_())
        return router_.next_due();
      at_barrier_ = router_.next_is_barrier();
      router_.dispatch_next();
    }
    return never;
  }

private:
  router& router_;
  const process_port& processes_;
  std::function<duration()> elapsed_;
  bool at_barrier_ = false;
};

} // namespace homonym
