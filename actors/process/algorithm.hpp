#pragma once

#include <cstdint>
#include <memory>
#include <utility>

#include <homonym/internal/actors/effects.hpp>
#include <homonym/internal/messages/hash.hpp>

namespace homonym {

/// Holds any algorithm as a value: copyable, comparable and hashable. An event for which the
/// algorithm has no `on` overload is none of its business, and is dropped.
class algorithm {
public:
  template <class Algorithm>
  static algorithm of(Algorithm held) {
    return algorithm{std::make_unique<holder<Algorithm>>(std::move(held))};
  }

  algorithm(const algorithm& other) : held_(other.held_->clone()) {}
  algorithm(algorithm&&) noexcept = default;
  algorithm& operator=(const algorithm& other) { return *this = algorithm{other}; }
  algorithm& operator=(algorithm&&) noexcept = default;
  ~algorithm() = default;

  void on(const message& event, effects& out) { held_->on(event, out); }
  void on(const detector_output& event, effects& out) { held_->on(event, out); }
  void on(const prompt& event, effects& out) { held_->on(event, out); }

  bool operator==(const algorithm& other) const { return held_->equals(*other.held_); }
  std::uint64_t state() const { return held_->hash(); }

private:
  struct any_holder {
    virtual ~any_holder() = default;
    virtual void on(const message& event, effects& out) = 0;
    virtual void on(const detector_output& event, effects& out) = 0;
    virtual void on(const prompt& event, effects& out) = 0;
    virtual std::unique_ptr<any_holder> clone() const = 0;
    virtual bool equals(const any_holder& other) const = 0;
    virtual std::uint64_t hash() const = 0;
  };

  template <class Algorithm>
  class holder final : public any_holder {
  public:
    explicit holder(Algorithm held) : held_(std::move(held)) {}

    void on(const message& event, effects& out) override { offer(event, out); }
    void on(const detector_output& event, effects& out) override { offer(event, out); }
    void on(const prompt& event, effects& out) override { offer(event, out); }

    std::unique_ptr<any_holder> clone() const override { return std::make_unique<holder>(held_); }

    bool equals(const any_holder& other) const override {
      const auto* same_type = dynamic_cast<const holder*>(&other);
      return same_type != nullptr && same_type->held_ == held_;
    }

    std::uint64_t hash() const override { return hash_of(held_); }

  private:
    template <class Event>
    void offer_one(const Event& event, effects& out) {
      if constexpr (requires(Algorithm & held) { held.on(event, out); })
        held_.on(event, out);
      else if constexpr (std::is_same_v<Event, msg::custom>)
        offer_unwrapped(held_, event, out);
    }

    template <class Variant>
    void offer(const Variant& event, effects& out) {
      std::visit([this, &out](const auto& one) { this->offer_one(one, out); }, event);
    }

    Algorithm held_;
  };

  explicit algorithm(std::unique_ptr<any_holder> held) : held_(std::move(held)) {}

  std::unique_ptr<any_holder> held_;
};

} // namespace homonym
