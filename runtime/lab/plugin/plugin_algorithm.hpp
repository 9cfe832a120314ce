#pragma once

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_program.hpp>

namespace homonym {

/// One process's part in an algorithm of a plug-in. We keep the state, so it is a value like any of
/// our own algorithms.
class plugin_algorithm {
public:
  /// `n` is 0 unless the algorithm may know it. `program` and `entry` must outlast all copies.
  plugin_algorithm(plugin_program& program, const catalog_entry& entry, const identifier& id,
                   std::size_t n, duration period);

  void on(start, effects& out) { step(R"({"type":"start"})", out); }
  void on(timeout, effects& out) { step(R"({"type":"timeout"})", out); }
  void on(step_end, effects& out) { step(R"({"type":"step_end"})", out); }
  void on(const proposal& proposed, effects& out);
  void on(const msg::plugin& heard, effects& out);
  void on(const msg::plugin_vote& heard, effects& out) { on(heard.carried, out); }
  void on(const msg::decide& heard, effects& out);

  template <class Output>
  requires std::is_constructible_v<detector_output, Output> &&
      (!std::is_same_v<Output, detector_output>)void on(const Output& output, effects& out) {
    read(output, out);
  }

  bool operator==(const plugin_algorithm&) const = default;
  auto state() const { return std::tie(opening_, state_, round_, has_decided_); }

private:
  void read(const detector_output& output, effects& out);
  void step(std::string_view event, effects& out);
  void enter_round(round_number round, effects& out);
  void decide(const value& decided, effects& out);
  bool is_consensus() const { return entry_->role == algorithm_role::consensus; }

  plugin_program* program_;
  const catalog_entry* entry_;
  shared_text opening_; // What every question of this process begins with.
  msg::json_text state_{"null"};
  round_number round_ = 0; // The highest in which a consensus has sent, and 1 once it has proposed.
  bool has_decided_ = false;
};

} // namespace homonym
