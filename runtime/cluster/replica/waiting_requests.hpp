#pragma once

#include <map>
#include <set>

#include <homonym/internal/messages/value.hpp>
#include <homonym/internal/runtime/cluster/replica/node_interface.hpp>

namespace homonym {

enum class request_kind : std::uint8_t { propose, read, spread };

struct request {
  request_kind kind{};
  decision_key key;
  value proposed;
  duration timeout{};
  outcome_handler done;

  duration deadline{};
  std::set<std::uint64_t>
      answered; ///< The voters that know of no decision; or, peers that have it.
};

/// The requests of clients that have no outcome yet.
class waiting_requests {
public:
  using table = std::map<std::uint64_t, request>;

  table::value_type& add(request added);
  request* find(std::uint64_t number);
  void finish(std::uint64_t number, outcome result);

  /// Finishes the proposals and reads of that key.
  void decided(const decision_key& key, const value& decision);

  /// Finishes those that are overdue at `now`, each with what `explain` says.
  void expire(duration now, const std::function<std::string(const request&)>& explain);

  /// No request is overdue before this.
  duration next_deadline() const { return next_deadline_; }

  std::size_t size() const { return requests_.size(); }
  std::vector<std::uint64_t> numbers() const;

private:
  table requests_;
  std::multimap<decision_key, std::uint64_t> by_key_;
  std::uint64_t issued_ = 0;
  duration next_deadline_ = never;
};

} // namespace homonym
