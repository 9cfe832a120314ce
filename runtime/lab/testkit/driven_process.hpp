#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/actors/process/protocol.hpp>

namespace homonym::testkit {

/// One real process actor, with the caller in the place of its router. Every call returns once
/// the actor has dealt with the message, and throws if the actor fails.
class driven_process {
public:
  /// `layers` are names from the catalog, from the bottom up.
  driven_process(std::string_view id, const std::vector<std::string>& layers,
                 const algorithm_settings& settings = {});
  driven_process(driven_process&&) noexcept;
  driven_process& operator=(driven_process&&) noexcept;
  ~driven_process();

  void start();
  void propose(std::string_view proposed, std::string_view key = {});
  void receive(const message& heard, std::size_t times = 1);
  void end_step();

  template <own_message Message>
  void receive(const Message& heard, std::size_t times = 1) {
    receive(as_message(heard), times);
  }

  /// Speaks for the oracle of that class among the layers.
  void set_output(const detector_output& output);

  /// Lets time pass, and runs out the timers that fall due.
  void advance(duration length);

  /// The broadcasts that have not been looked at yet, oldest first.
  std::deque<message>& broadcasts() { return broadcasts_; }

  /// The last output of that class that any layer has given.
  template <class Output>
  std::optional<Output> output() const {
    for (auto held = outputs_.rbegin(); held != outputs_.rend(); ++held)
      if (const auto* wanted = std::get_if<Output>(&*held))
        return *wanted;
    return std::nullopt;
  }

  const std::vector<decision>& decisions() const { return decisions_; }

private:
  struct actors;

  template <class Variant>
  void hand(const Variant& sent);

  stack_plan plan_;
  std::unique_ptr<actors> actors_;
  duration now_{};
  std::vector<std::pair<duration, layer_index>> timers_;
  std::deque<message> broadcasts_;
  std::vector<detector_output> outputs_;
  std::vector<decision> decisions_;
};

/// As it would stand in a trace.
std::string show(const message& sent);
std::string show(const detector_output& output);

} // namespace homonym::testkit
