#pragma once

#include <map>
#include <unordered_map>

#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/ledger_head.hpp>

namespace homonym {

enum class request_kind : std::uint8_t { propose, read, spread, list, watch, resize };

struct request {
  request_kind kind{};
  decision_key key;
  value proposed;
  duration timeout{};
  outcome_handler done;
  list_options range; ///< For `list` and `watch`.

  duration deadline{};
  std::size_t size = 0; ///< For `resize`.
};

inline outcome outcome_of(const ledger_row& row) {
  return {outcome_kind::decided, row.decided.text.str(), "", row.revision.get()};
}

/// The requests of clients that have no outcome yet.
class waiting_requests {
public:
  /// Returns its number.
  std::uint64_t add(request added);
  request* find(std::uint64_t number);

  /// Does nothing if it is finished already.
  void finish(std::uint64_t number, outcome result);

  /// Finishes the proposals and reads of that key.
  void decided(const ledger_row& row);

  /// Finishes those that are overdue at `now`, each with what `explain` gives.
  void expire(duration now, const std::function<outcome(const request&)>& explain);

  /// No request is overdue before this.
  duration next_deadline() const { return next_deadline_; }

  std::size_t size() const { return requests_.size(); }

private:
  std::map<std::uint64_t, request> requests_;
  std::unordered_multimap<decision_key, std::uint64_t> by_key_; // Proposals and reads.
  std::uint64_t issued_ = 0;
  duration next_deadline_ = never;
};

} // namespace homonym
