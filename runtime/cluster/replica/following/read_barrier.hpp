#pragma once

#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {

/// Finds out when the ledger here has every batch that was decided before some moment.
///
/// A decided batch has the votes of a majority. So once a majority of the voters in force have
/// said, after that moment, that they had touched no batch beyond those applied here, there is
/// none.
class read_barrier {
public:
  read_barrier(const surroundings& around, const seating& seats, const replica_store& store)
      : around_(around), seats_(seats), store_(store) {}

  /// The question that a read which begins now has to wait for.
  std::uint64_t next_question() {
    is_wanted_ = true;
    return asked_ + 1;
  }

  /// One question serves all the reads since the last.
  void ask_if_wanted(batch_number last_touched);

  void heard(peer_id peer, const read_answer& given);

  /// The last question that is settled.
  std::uint64_t passed();

private:
  struct answer {
    std::uint64_t question = 0;
    batch_number last_touched = 0;
  };

  struct answers {
    std::uint64_t settled = 0;
    std::deque<answer> waiting;
  };

  void record(voter_token voter, answer given);

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  std::uint64_t asked_ = 0;
  bool is_wanted_ = false;
  std::map<voter_token, answers> by_voter_;
};

} // namespace homonym
