#pragma once

#include <list>

#include <homonym/internal/runtime/lab/testkit/process.hpp>

namespace homonym::testkit {

/// A few process actors, numbered from 1, and the messages between them. Nothing is delivered
/// unless the test says so.
class group {
public:
  /// Majority consensus waits for a majority of `ids`, unless `settings` says otherwise.
  group(const std::vector<std::string>& ids, const std::vector<std::string>& layers,
        algorithm_settings settings = {}) {
    settings.alpha = settings.alpha != 0 ? settings.alpha : ids.size() / 2 + 1;
    for (const auto& id : ids)
      settings.membership.add({id});
    for (const auto& id : ids)
      members_.push_back({process{id, layers, settings}});
  }

  process& operator[](std::size_t number) { return members_.at(number - 1).actor; }

  void start() {
    for_each_live([](process& each) { each.start(); });
  }

  void set_output(const detector_output& output) {
    for_each_live([&output](process& each) { each.set_output(output); });
  }

  void advance(duration length) {
    for_each_live([length](process& each) { each.advance(length); });
  }

  /// Delivers the oldest `Message` on the link from one process to another, even if it is held.
  template <class Message>
  void deliver(std::size_t from, std::size_t to, call_site site = call_site{}) {
    land(oldest<Message>(from, to, site));
  }

  /// Keeps that message out of `deliver_all`.
  template <class Message>
  void hold(std::size_t from, std::size_t to, call_site site = call_site{}) {
    oldest<Message>(from, to, site)->held = true;
  }

  template <class Message>
  void drop(std::size_t from, std::size_t to, call_site site = call_site{}) {
    in_flight_.erase(oldest<Message>(from, to, site));
  }

  /// In the order of sending, until only held messages are left.
  void deliver_all(call_site site = call_site{}) {
    constexpr int most = 100'000;
    for (int delivered = 0; delivered < most; ++delivered) {
      collect();
      const auto next = std::ranges::find(in_flight_, false, &copy::held);
      if (next == in_flight_.end())
        return;
      land(next);
    }
    require(false, "the processes never stop sending", site);
  }

  /// It takes no more steps. What it has sent is still on its way.
  void crash(std::size_t number) { members_.at(number - 1).crashed = true; }

private:
  struct member {
    process actor;
    bool crashed = false;
  };

  struct copy {
    std::size_t from;
    std::size_t to;
    message body;
    bool held = false;
  };

  template <class Action>
  void for_each_live(Action action) {
    for (auto& each : members_)
      if (!each.crashed)
        action(each.actor);
  }

  void collect() {
    for (std::size_t from = 1; from <= members_.size(); ++from)
      for (const auto& body : std::exchange((*this)[from].broadcasts(), {}))
        for (std::size_t to = 1; to <= members_.size(); ++to)
          in_flight_.push_back({from, to, body});
  }

  void land(std::list<copy>::iterator landing) {
    const auto landed = std::move(*landing);
    in_flight_.erase(landing);
    if (!members_[landed.to - 1].crashed)
      (*this)[landed.to].receive(landed.body);
  }

  template <class Message>
  std::list<copy>::iterator oldest(std::size_t from, std::size_t to, call_site site) {
    collect();
    const auto wanted = type_name_of(as_message(Message{}));
    std::string others;
    auto found = in_flight_.begin();
    for (; found != in_flight_.end(); ++found) {
      if (found->from != from || found->to != to)
        continue;
      if (type_name_of(found->body) == wanted)
        break;
      others += "\n  " + show(found->body);
    }
    require(found != in_flight_.end(),
            "expected " + wanted + " on its way from " + std::to_string(from) + " to " +
                std::to_string(to) +
                (others.empty() ? ", but nothing is" : ", but there is only" + others),
            site);
    return found;
  }

  std::vector<member> members_;
  std::list<copy> in_flight_;
};

} // namespace homonym::testkit
