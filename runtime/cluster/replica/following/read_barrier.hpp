#pragma once

#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {

/// Finds out when this node has every batch that was decided before a read began (invariant 10).
///
/// It sends the voters a numbered question, and each answers with the last batch that it has
/// applied or voted on. A decided batch has the votes of a majority, so one of any majority of
/// answers names it. A question is passed once this node has applied what a majority has named.
class read_barrier {
public:
  read_barrier(const surroundings& around, const seating& seats, const replica_store& store)
      : around_(around), seats_(seats), store_(store) {}

  /// The question that a read which begins now has to wait for.
  std::uint64_t next_question() {
    is_wanted_ = true;
    return asked_ + 1;
  }

  /// Sends the next question if a read needs it. One serves all reads since the question before.
  void ask_if_wanted(batch_number last_touched);

  void heard(peer_id peer, const read_answer& given);

  /// The last question that is passed, or 0.
  std::uint64_t passed();

private:
  struct answer {
    std::uint64_t question = 0;
    batch_number last_touched = 0;
  };

  struct answers {
    answer settled; // The latest whose batch this node has applied.
    std::deque<answer> waiting;
  };

  bool has_a_majority_for(std::uint64_t question) const;
  void record(voter_token voter, answer given);

  const surroundings& around_;
  const seating& seats_;
  const replica_store& store_;
  std::uint64_t asked_ = 0;
  bool is_wanted_ = false;
  std::map<voter_token, answers> by_voter_;
};

} // namespace homonym
