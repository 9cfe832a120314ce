#pragma once

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

// Among unique identifiers, Ω and AΩ are the same class. The paper only cites that.

class omega_to_a_omega {
public:
  explicit omega_to_a_omega(identifier id) : id_(std::move(id)) {}

  void on(const omega_output& input, effects& out) {
    out.update(output_, a_omega_output{input.leader == id_});
  }

  bool operator==(const omega_to_a_omega&) const = default;
  auto state() const { return std::tie(id_, output_); }

private:
  identifier id_;
  std::optional<a_omega_output> output_;
};

/// Whoever is elected keeps saying so, and all follow the last that they heard. In the end only one
/// speaks, and the claims of the others have all arrived.
class a_omega_to_omega {
public:
  a_omega_to_omega(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out) const { out.set_timer(period_); }
  void on(const a_omega_output& input, effects& /*out*/) { is_elected_ = input.a_leader; }
  void on(const msg::leader& heard, effects& out) { out.update(output_, omega_output{heard.id}); }

  void on(timeout, effects& out) const {
    if (is_elected_)
      out.broadcast(msg::leader{id_});
    out.set_timer(period_);
  }

  bool operator==(const a_omega_to_omega&) const = default;
  auto state() const { return std::tie(id_, period_, is_elected_, output_); }

private:
  identifier id_;
  duration period_;
  bool is_elected_ = false;
  std::optional<omega_output> output_;
};

} // namespace homonym
