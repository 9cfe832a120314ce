#pragma once

#include <set>
#include <span>
#include <unordered_map>

#include <homonym/internal/actors/process/algorithm_stack.hpp>
#include <homonym/internal/runtime/lab/exhaustive/interner.hpp>
#include <homonym/internal/runtime/lab/exhaustive/search_case.hpp>

namespace homonym {

/// What a search may take for granted about an algorithm.
enum class trust : std::uint8_t {
  nothing,
  ignoring, ///< A message that it ignores stays so. `ignoring_lasts` tests that afterwards.
  /// Also that a message for a later round can as well arrive in that round. The `put_off`
  /// functions try that on samples.
  later_rounds,
  /// Also what holds for the paper's algorithms: a message for a later phase can as well arrive in
  /// that phase, only the votes of one sub-round act together, and only the present leader matters.
  as_the_paper,
};

inline std::uint64_t pair_key(std::uint32_t first, std::uint32_t second) {
  return std::uint64_t{first} << 32U | second;
}

/// The states of single processes, and what each input does to them, worked out once.
class process_space {
public:
  using signal = std::variant<message, oracle_reading, timer_expired>;
  using input = std::variant<message, oracle_reading, timer_expired, h_sigma_stage>;
  using input_id = std::uint32_t;
  using process_id = std::uint32_t;
  using bundle_id = std::uint32_t; ///< Of a list of messages.

  /// A process that is no longer followed has no stack.
  enum class fate : std::uint8_t { followed, finished, past_the_bound, crashed };

  struct process_state {
    algorithm_stack stack;
    process_number role = 0; ///< The first process that the oracles cannot tell from this one.
    h_sigma_stage stage;
    std::vector<value> decisions;
    round_number round = 0; ///< The highest in which it has sent.
    std::optional<input_id> last_sent;
    std::vector<input_id> readings; ///< The last of each leader oracle, which never repeats itself.
    process_space::fate fate = fate::followed;
    // Only for properties of one's own to see.
    std::optional<value> proposed;
    shared_text shown;

    bool operator==(const process_state&) const = default;
    auto state() const {
      return std::tie(stack, role, stage, decisions, round, last_sent, readings, proposed, shown);
    }
  };

  struct reaction {
    process_id process = 0;
    bundle_id sent = 0; ///< In the order of their sending.
    bool is_silent = true;
    input_id given = 0;
  };

  process_space(const world& plan, const search_case& searched, trust trusted);

  /// A process that has proposed, and what it has sent by then.
  reaction begin(process_number process);

  reaction react(process_id process, input_id heard);

  /// To each output of the oracles, and to the timer, unless it ignores that.
  std::span<const reaction> spontaneous(process_id process);

  /// Whether `heard` may be forgotten, as if it had been delivered.
  bool drops(process_id process, input_id heard);

  /// False if it is dropped, or waits on its way since the process would only keep it for later.
  bool takes(process_id process, input_id heard);

  /// Whether the process is in a later round from the first of these messages on.
  bool opens_a_round(process_id process, bundle_id sent) const {
    return !bundles_[sent].empty() &&
           about_inputs_[bundles_[sent].front()].of.first > processes_[process].round;
  }
  /// Those of `pending` that only wait for their round.
  std::vector<input_id> put_off(process_id process, std::vector<input_id> pending);
  /// Whether the process stays silent on all of those together.
  bool put_off_are_idle(process_id process, const std::vector<input_id>& early);
  /// Whether, had it taken them before `given`, it would do what it can also do if they follow.
  bool put_off_can_follow(process_id process, const std::vector<input_id>& early, input_id given);

  /// Whether `heard` can do nothing together with `taken`, being a vote of another sub-round.
  bool is_unrelated(input_id heard, bundle_id taken) const;

  /// If so, a process that stays silent on some messages does so on fewer, and in any order.
  bool waits_only_for_more() const { return trusted_ == trust::as_the_paper; }

  /// False if silent inputs surely do not lead from one to the other.
  bool may_lead_to(process_id from, process_id to) const;

  /// Whether the first has yet to reach the phase that the second is in.
  bool is_behind(process_id one, process_id other) const;

  /// All that is left of it once it has crashed.
  process_id after_crash(process_id process, std::optional<input_id> last_sent);

  /// Whether every message that was dropped is ignored in all the states that came after.
  bool ignoring_lasts();

  /// What the process gets for that input.
  std::vector<signal> spelled_out(process_id process, input_id given) const;

  input_id number_of(input given);

  bundle_id bundle(std::vector<input_id> listed) { return bundles_.number_of(std::move(listed)); }
  bundle_id bundle_with(bundle_id bundled, input_id added);
  const std::vector<input_id>& contents_of(bundle_id bundled) const { return bundles_[bundled]; }

  const process_state& operator[](process_id process) const { return processes_[process]; }
  std::size_t size() const { return processes_.size(); }
  const std::set<std::string>& branches() const { return branches_; }

private:
  /// COORD and PH0 are of one phase. What has no round comes before all.
  using phase = std::pair<round_number, message_kind>;

  // What is asked so often that it has to lie close at hand.
  struct input_facts {
    phase of;
    round_number sub_round = 0;
  };
  struct process_facts {
    phase in;
    bool is_retired = false;
    std::vector<reaction> to_messages;
    std::optional<std::vector<reaction>> spontaneous;
  };

  bool can_end_as(const reaction& last, const std::vector<input_id>& left, process_id goal,
                  std::span<const input_id> to_send,
                  std::set<std::tuple<process_id, bundle_id, std::size_t>>& tried);
  process_number role_of(process_number process) const;
  process_id number_of(process_state state);
  reaction absorb(process_state state, const std::vector<effect>& done);
  reaction work_out(process_id process, input_id given);

  const world& plan_;
  const search_case& case_;
  trust trusted_;
  std::vector<input_id> ever_possible_;
  interner<input> inputs_;
  interner<process_state> processes_;
  interner<std::vector<input_id>> bundles_;
  std::vector<input_facts> about_inputs_;
  std::vector<process_facts> about_processes_;
  std::unordered_map<std::uint64_t, bundle_id> larger_bundles_;
  std::set<std::string> branches_;
};

/// Gives `given` to `stack`, and returns what that does.
std::vector<effect> give(algorithm_stack& stack, const process_space::signal& given);

/// Starts `process` as a run would, up to and including its proposal.
std::vector<effect> boot(algorithm_stack& stack, process_number process, const world& plan,
                         const search_case& searched);

} // namespace homonym
