#pragma once

#include <functional>

#include <homonym/internal/runtime/lab/exhaustive/process_space.hpp>

namespace homonym {

/// All that one process can do with the messages on their way to it, shared by every global state.
///
/// An input that makes a process send nothing is invisible to the others, so it can always be put
/// off until just before that process's next broadcast. A *move* is therefore any number of such
/// silent inputs and one that is not.
class local_space {
public:
  using input_id = process_space::input_id;
  using process_id = process_space::process_id;
  using bundle_id = process_space::bundle_id;

  /// A process, and the messages on their way to it.
  using local_id = std::uint32_t;

  struct move {
    local_id result = 0;
    bundle_id sent = 0;
    bundle_id meant = sent; ///< More than it has sent, if it crashed between two broadcasts.
  };

  /// An input, and the state of the process that gets it.
  using path = std::vector<std::pair<process_id, input_id>>;

  /// What ends a search from within, since one process alone may have states without end.
  struct stopped : std::exception {};

  /// Ends a search under `trust::later_rounds` that a sample has refuted.
  struct early_messages_matter : std::exception {};

  /// Once `must_stop` is true, working out anything new throws `stopped`.
  local_space(process_space& processes, std::function<bool()> must_stop)
      : processes_(processes), must_stop_(std::move(must_stop)) {}

  std::vector<move> first_moves(process_number process);
  const std::vector<move>& moves_from(local_id from);
  local_id after_sending(local_id recipient, bundle_id sent);
  local_id after_crash(local_id crashed, std::optional<input_id> last_sent);

  bool awaits(local_id local, input_id heard) const {
    return std::ranges::binary_search(locals_[local].pending, heard);
  }

  /// The states in which the process can have taken all but `may_be_lost`, and sent nothing.
  const std::vector<process_id>& rests_from(local_id from,
                                            const std::vector<input_id>& may_be_lost);

  path path_of(local_id from, const move& wanted);
  path path_to(local_id from, const std::vector<input_id>& may_be_lost, process_id rest);

  process_id process_of(local_id local) const { return locals_[local].process; }
  std::size_t size() const { return locals_.size(); }

private:
  struct local {
    process_id process = 0;
    std::vector<input_id> pending; // Sorted.

    bool operator==(const local&) const = default;
    auto state() const { return std::tie(process, pending); }
  };

  /// A place on a walk from a local state.
  struct spot {
    process_id process = 0;
    bundle_id taken = 0;

    bool operator==(const spot&) const = default;
    auto state() const { return std::tie(process, taken); }
  };

  struct walk {
    interner<spot> spots;
    std::vector<std::pair<std::uint32_t, input_id>> came_from{{}};

    path path_to(std::uint32_t reached) const;
  };

  local_id settle(process_id process, std::vector<input_id> pending);
  std::vector<input_id> without(const std::vector<input_id>& messages, bundle_id taken) const;
  void try_putting_off(local_id from, spot at, std::optional<input_id> next);
  std::vector<input_id> deliverable(local_id from, spot at);

  /// Follows silent inputs. `choose(number, messages)` may narrow what is delivered next, and
  /// `on_move(number, input, spot, sent)` hears of each input that is not silent.
  template <class Choose, class OnMove>
  void walk_silently(walk& made, local_id from, Choose choose, OnMove on_move);

  template <class OnMove>
  void walk_to_moves(walk& made, local_id from, OnMove on_move);

  /// Returns the numbers of the spots.
  std::vector<std::uint32_t> walk_to_rests(walk& made, local_id from,
                                           const std::vector<input_id>& may_be_lost);

  void add_crashes_within(local_id from, bundle_id meant, std::vector<move>& moves);
  void drop_reachable(local_id from, std::vector<local_id>& rivals);

  process_space& processes_;
  std::function<bool()> must_stop_;

  interner<local> locals_;
  std::unordered_map<std::uint64_t, local_id> arrivals_;
  std::unordered_map<local_id, std::vector<move>> moves_;
  std::unordered_map<std::uint64_t, std::vector<process_id>> rests_;
};

} // namespace homonym
