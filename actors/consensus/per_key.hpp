#pragma once

#include <map>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// Runs one instance of `Consensus` for each key, all over the same detectors. A process that
/// first hears of a key joins in, with the value that it heard as its own proposal.
template <class Consensus>
class per_key {
public:
  explicit per_key(Consensus blank) : blank_(std::move(blank)) {}

  template <class Event>
  requires requires(Consensus consensus, Event event, effects out) { consensus.on(event, out); }
  void on(const Event& event, effects& out) {
    if constexpr (requires { event.key; }) {
      auto& instance = instance_for(event.key);
      auto keyed = out.for_key(event.key);
      if constexpr (requires { event.est, instance.has_proposed(); })
        join(instance, event.est, keyed);
      instance.on(event, keyed);
    } else {
      blank_.on(event, out);
      for (auto& [key, instance] : instances_) {
        auto keyed = out.for_key(key);
        instance.on(event, keyed);
      }
    }
  }

  void on(const msg::custom_vote& vote, effects& out) {
    auto keyed = out.for_key(vote.key);
    offer_unwrapped(instance_for(vote.key), vote.carried, keyed);
  }

  void on(const dismissal& done, effects& /*out*/) { instances_.erase(done.key); }

  bool operator==(const per_key&) const = default;
  auto state() const { return std::tie(blank_, instances_); }

private:
  Consensus& instance_for(const decision_key& key) {
    return instances_.try_emplace(key, blank_).first->second;
  }

  static void join(Consensus& instance, const value& heard, effects& out) {
    if (instance.has_proposed())
      return;
    out.note("join", 0);
    instance.on(proposal{heard}, out);
  }

  static void join(Consensus& instance, const estimate& heard, effects& out) {
    if (heard)
      join(instance, *heard, out);
  }

  Consensus blank_; // Follows the detectors, so that a new instance starts up to date.
  std::map<decision_key, Consensus> instances_;
};

} // namespace homonym
