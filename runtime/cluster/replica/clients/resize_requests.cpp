#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/resize_requests.hpp>

namespace homonym {

void resize_requests::submit(request asked) {
  asked.deadline = around_.clock.now() + asked.timeout;
  line_.push_back(requests_.add(std::move(asked)));
}

/// Only its own entry answers a request. A node that is behind may find the right size in its
/// ledger, when the cluster has since been given another.
std::optional<outcome> resize_requests::pursue(const request& first) {
  const auto& head = store_.head();
  if (entry_.nonce == 0)
    entry_ = {head.resizes(), first.size, around_.chance.token()};
  // The status goes first, so that the client finds its size there.
  if (head.last_resize == entry_)
    return board_.status().size == first.size ? std::optional{outcome{outcome_kind::decided}}
                                              : std::nullopt;
  if (const auto peer = seats_.outdated_peer())
    return outcome{outcome_kind::needs_upgrade, "",
                   fmt::format("the node at {} is of an earlier release, which cannot follow a "
                               "change of size; upgrade it",
                               around_.network->name_of(*peer))};
  if (std::exchange(entry_.resizes_before, head.resizes()) != head.resizes())
    proposals_.remove_other(queued_);
  if (!proposals_.contains(queued_) && head.is_open() && seats_.may_use_version_3())
    queued_ = proposals_.add(entry_);
  return std::nullopt;
}

duration resize_requests::work() {
  requests_.expire(around_.clock.now(), [this](const request& overdue) {
    return outcome{outcome_kind::no_answer, "",
                   fmt::format("no answer within {}; this node {}. The size may still be set",
                               exact_duration(overdue.timeout), board_.explain_silence())};
  });
  for (; !line_.empty(); line_.pop_front()) {
    if (const auto* first = requests_.find(line_.front())) {
      auto answer = pursue(*first);
      if (!answer)
        return store_.head().last_resize == entry_ ? around_.clock.now()
                                                   : requests_.next_deadline();
      requests_.finish(line_.front(), std::move(*answer));
    }
    proposals_.remove_other(queued_);
    entry_ = {};
  }
  return never;
}

void resize_requests::abandon_all() {
  requests_.expire(never, [](const request&) {
    return outcome{outcome_kind::no_answer, "", "the node has stopped"};
  });
}

} // namespace homonym
