#pragma once

#include <homonym/internal/runtime/cluster/replica/members/handover.hpp>

namespace homonym {

/// Says when the cluster should have one seat more or one less, and which seat should go.
///
/// No seat is added or removed before a majority of the voters that are left with it have the last
/// change on their disks. That also shows that they have been alive since.
class resizing {
public:
  resizing(const surroundings& around, const seating& seats, const replica_store& store,
           const peer_progress& peers, const handover& leaving)
      : around_(around), seats_(seats), store_(store), peers_(peers), leaving_(leaving) {}

  /// A new seat raises the quorum at once, so it waits until every present one has a sound voter.
  bool wants_another_seat() const;
  /// The seat to remove now, because there are more than wanted.
  std::optional<seat_number> surplus_seat() const;

  /// Whether this node is leaving, and --min-size lets it leave a live majority behind.
  bool may_shrink_to_leave() const;
  /// The seat to remove now for that: first those that have failed, and then its own.
  std::optional<seat_number> seat_to_leave_without() const;

  /// What keeps the cluster from having the wanted size for good. Empty if nothing does.
  std::string hindrance() const;

private:
  /// From worst to best.
  enum class fitness : std::uint8_t { gone, hindered, unconfirmed, sound };
  struct seat_view {
    seat_number seat = 0;
    fitness found = fitness::gone;
    const node_state* holder = nullptr; ///< Null if it is gone.
  };
  using survey = std::vector<seat_view>;

  survey take_survey() const;
  static std::size_t count_of(const survey& all, fitness wanted);
  static std::optional<seat_number> if_dispensable(const survey& all, const seat_view& one);
  std::size_t seats_after_leaving(const survey& all) const;

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  const peer_progress& peers_;
  const handover& leaving_;
};

} // namespace homonym
