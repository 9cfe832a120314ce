#pragma once

#include <functional>
#include <map>
#include <set>
#include <unordered_map>

#include <homonym/internal/actors/process/algorithm_stack.hpp>
#include <homonym/internal/actors/process/protocol.hpp>
#include <homonym/internal/actors/router/world.hpp>
#include <homonym/internal/runtime/lab/exhaustive/interner.hpp>

namespace homonym {

/// All that one process can do on its own, worked out once and shared by every global state.
///
/// A delivery or a new leader that makes a process send nothing is invisible to the others, so it
/// can always be put off until just before that process's next broadcast. A *move* is therefore any
/// number of such silent inputs and one that is not. Likewise, a message that a process would only
/// keep for a later round waits on its way until that round begins.
class local_space {
public:
  using input = std::variant<message, oracle_reading, timer_expired>;
  using input_id = std::uint32_t;

  /// The algorithms of a process, and the messages on their way to it.
  using local_id = std::uint32_t;

  struct move {
    local_id result = 0;
    std::uint32_t sent = 0; ///< For `after_sending`.
  };

  /// What ends a search from within, since one process alone may have states without end.
  struct stopped : std::exception {};

  /// Once `must_stop` is true, working out new moves throws `stopped`.
  local_space(const world& plan, round_number last_round, std::function<bool()> must_stop);

  /// A process that has proposed, and what it has sent by then.
  move first_move(process_number process);

  const std::vector<move>& moves_from(local_id from);
  bool knows_moves_from(local_id from) const { return moves_.contains(from); }

  /// The inputs that make up one of `moves_from(from)`.
  std::vector<input_id> inputs_of(local_id from, const move& made);

  local_id after_sending(local_id recipient, std::uint32_t sent);

  const std::vector<value>& decisions_of(local_id local) const;
  const input& input_at(input_id number) const { return inputs_[number]; }

  /// What the oracles say once and for all before a process proposes.
  const std::vector<oracle_reading>& opening_readings() const { return opening_; }

  std::size_t size() const { return locals_.size(); }
  const std::set<std::string>& branches() const { return branches_; }

private:
  struct process_state {
    algorithm_stack stack;
    std::vector<value> decisions;
    round_number round = 0; // The highest in which it has sent.

    bool operator==(const process_state&) const = default;
    auto state() const { return std::tie(stack, decisions, round); }
  };

  struct local {
    std::uint32_t process = 0;
    std::vector<input_id> pending; // Sorted.

    bool operator==(const local&) const = default;
    auto state() const { return std::tie(process, pending); }
  };

  struct reaction {
    std::uint32_t process = 0;
    std::uint32_t sent = 0;
    bool is_silent = true;
  };

  reaction absorb(process_state state, const std::vector<effect>& done);
  reaction react(std::uint32_t process, input_id given);
  local_id settle(std::uint32_t process, std::vector<input_id> pending);

  struct edge {
    input_id given = 0;
    local_id result = 0;
    std::uint32_t sent = 0;
    bool is_silent = true;
  };

  const std::vector<edge>& edges_from(local_id from);

  /// Calls `on_edge` for every edge from every state that silent inputs lead to.
  template <class OnEdge>
  void walk_silently(local_id from, OnEdge on_edge);

  const world& plan_;
  round_number last_round_;
  std::function<bool()> must_stop_;
  std::vector<oracle_reading> opening_;
  std::vector<input_id> ever_possible_; // Every leader output, and the timer.

  interner<input> inputs_;
  interner<process_state> processes_;
  interner<local> locals_;
  interner<std::vector<input_id>> sendings_;
  std::unordered_map<std::uint64_t, reaction> reactions_;
  std::unordered_map<std::uint64_t, local_id> arrivals_;
  std::unordered_map<local_id, std::vector<move>> moves_;
  std::deque<std::optional<std::vector<edge>>> edges_;
  std::vector<std::uint64_t> last_walk_; // For each local state, the walk that last reached it.
  std::uint64_t walks_ = 0;
  std::set<std::string> branches_;
};

} // namespace homonym
