#include <homonym/internal/runtime/cluster/replica/following/read_barrier.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_waiting_answers = 64;

} // namespace

void read_barrier::ask_if_wanted(batch_number last_touched) {
  if (!std::exchange(is_wanted_, false))
    return;
  const auto question = encode_frame(read_question{++asked_, store_.position()});
  for (const auto& [peer, view] : seats_.peers())
    if (view.seat != 0)
      around_.network->send(peer, question);
  if (seats_.own_seat() != 0)
    record(seats_.own().paxos.token, {asked_, last_touched});
}

void read_barrier::heard(peer_id peer, const read_answer& given) {
  if (const auto* from = seats_.find(peer); from->seat != 0 && given.number <= asked_)
    record(from->said.paxos.token, {given.number, given.last_touched});
}

void read_barrier::record(voter_token voter, answer given) {
  // The oldest answers are kept, since a busy node may never have applied what the newest names.
  auto& waiting = by_voter_[voter].waiting;
  if (waiting.size() == most_waiting_answers)
    waiting.pop_back();
  waiting.push_back(given);
}

std::uint64_t read_barrier::passed() {
  std::erase_if(by_voter_, [this](const auto& each) { return seats_.seat_of(each.first) == 0; });
  std::vector<std::uint64_t> settled;
  for (auto& [voter, said] : by_voter_) {
    std::erase_if(said.waiting, [&, &latest = said.settled](const answer& given) {
      const bool is_applied = given.last_touched <= store_.head().batch;
      latest = is_applied && given.question > latest.question ? given : latest;
      return is_applied;
    });
    settled.push_back(said.settled.question);
  }
  const auto needed = seats_.majority();
  if (settled.size() < needed || !store_.head().is_open())
    return 0;
  std::ranges::sort(settled, std::greater{});
  const auto question = settled[needed - 1];
  check(invariant::fresh_reads, question == 0 || has_a_majority_for(question),
        "a majority of the voters had touched no batch beyond this node's");
  return question;
}

bool read_barrier::has_a_majority_for(std::uint64_t question) const {
  const auto witnesses = std::ranges::count_if(seats_.voters(), [&](voter_token voter) {
    const auto found = by_voter_.find(voter);
    return found != by_voter_.end() && found->second.settled.question >= question &&
           store_.head().batch >= found->second.settled.last_touched;
  });
  return 2 * static_cast<std::size_t>(witnesses) > seats_.size();
}

} // namespace homonym
