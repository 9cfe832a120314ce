#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <homonym/internal/messages/detector_output.hpp>
#include <homonym/internal/messages/own_message.hpp>

// The whole world of an algorithm. Messages, detector outputs and the prompts below go in through
// overloads of `on(event, effects&)`; effects come out.
namespace homonym {

/// Whether an algorithm follows its figure to the letter. docs/departures.md lists the repairs.
enum class paper_variant : std::uint8_t { repaired, published };

/// The process takes its first step.
struct start {};

/// The algorithm's timer has run out.
struct timeout {};

/// A synchronous step is over.
struct step_end {};

struct proposal {
  value proposed;
  decision_key key;
};

/// After a restart: the messages of one instance that the process had saved, in order.
struct resumption {
  decision_key key;
  std::vector<message> sent;
};

/// No more messages of this decided instance will come, so nothing of it need be kept.
struct dismissal {
  decision_key key;
};

/// Nobody has had this identifier for a long time, so nothing of it need be kept.
struct departure {
  identifier id;
};

/// The instances of consensus that begin from now on have `n` processes.
struct electorate {
  std::size_t n = 0;
};

using prompt =
    std::variant<start, timeout, step_end, proposal, resumption, dismissal, departure, electorate>;

struct timer_request {
  duration after{};
};

struct decision {
  value decided;
  round_number round = 0;
  decision_key key;
};

/// A branch that ends a round sooner than the paper's algorithm would, for whoever paces the
/// rounds.
enum class round_shortcut : std::uint8_t { none, stopped_waiting, unanimous };

/// Says which branch of its figure an algorithm took, for traces and for coverage.
struct branch_taken {
  std::string_view name; ///< Always a literal.
  round_number round = 0;
  round_shortcut shortcut = round_shortcut::none;
};

/// The branches by which a consensus says which round it is in.
inline bool begins_a_round(std::string_view branch) {
  return branch == "round" || branch == "later-round";
}

/// A plug-in's algorithm ends each of its steps with this.
struct state_shown {
  msg::json_text state;
};

/// A position in a process's stack of algorithms, from 0 at the bottom.
using layer_index = std::size_t;

struct effect {
  template <class What>
  effect(layer_index from, What&& done) : layer(from), what(std::forward<What>(done)) {}

  layer_index layer = 0;
  std::variant<message, timer_request, detector_output, decision, branch_taken, state_shown> what;
};

/// Collects effects in program order, so that a crash can fall between any two of them.
class effects {
public:
  effects(std::vector<effect>& list, layer_index layer) : list_(list), layer_(layer) {}

  /// The same list, for an instance of consensus that does not know its own key.
  effects for_key(const decision_key& key) const {
    auto keyed = *this;
    keyed.key_ = &key;
    return keyed;
  }

  void broadcast(message sent) {
    if (auto* key = key_ != nullptr ? key_of(sent) : nullptr)
      *key = *key_;
    add(std::move(sent));
  }

  template <own_message Message>
  void broadcast(const Message& sent) {
    broadcast(as_message(sent));
  }

  void decide(value decided, round_number round) {
    add(decision{std::move(decided), round, key_ != nullptr ? *key_ : decision_key{}});
  }

  void set_timer(duration after) { add(timer_request{after}); }
  void publish(detector_output output) { add(std::move(output)); }
  void show(msg::json_text state) { add(state_shown{std::move(state)}); }
  void note(std::string_view branch, round_number round, round_shortcut shortcut = {}) {
    add(branch_taken{branch, round, shortcut});
  }

  /// Assigns to a detector's variable, and publishes it if that is a change.
  template <class Variable, class Output>
  void update(Variable& variable, Output output) {
    if (variable == output)
      return;
    variable = output;
    publish(std::move(output));
  }

private:
  template <class What>
  void add(What&& what) {
    if (list_.empty())
      list_.reserve(4);
    list_.emplace_back(layer_, std::forward<What>(what));
  }

  std::vector<effect>& list_;
  layer_index layer_;
  const decision_key* key_ = nullptr;
};

} // namespace homonym
