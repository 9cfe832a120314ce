#pragma once

#include <cstdint>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <variant>

namespace homonym {

/// Hashes a value by its structure, to the same number in every build. A type takes part through
/// `state()`, which ties its members, or through `fields`.
class hasher {
public:
  template <class T>
  void add(const T& item) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      mix(static_cast<std::uint64_t>(item));
    } else if constexpr (requires { item.state(); }) {
      add(item.state());
    } else if constexpr (requires { T::fields(item, skip_field{}); }) {
      T::fields(item, [this](std::string_view, const auto& field) { this->add(field); });
    } else if constexpr (requires { item.text; }) {
      add(item.text);
    } else if constexpr (requires { item.has_value(); }) {
      add(item.has_value());
      if (item)
        add(*item);
    } else if constexpr (requires { item.valueless_by_exception(); }) {
      add(item.index());
      std::visit([this](const auto& held) { this->add(held); }, item);
    } else if constexpr (requires { item.begin(); }) {
      add(item.size());
      for (const auto& element : item)
        add(element);
    } else if constexpr (requires { item.count(); }) {
      add(item.count());
    } else {
      std::apply([&](const auto&... parts) { (this->add(parts), ...); }, item);
    }
  }

  std::uint64_t result() const { return state_; }

private:
  struct skip_field {
    void operator()(std::string_view /*name*/, const auto& /*field*/) const {}
  };

  void mix(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9e3779b97f4a7c15U;
    state_ ^= state_ >> 29U;
  }

  std::uint64_t state_ = 1;
};

template <class T>
std::uint64_t hash_of(const T& item) {
  hasher sum;
  sum.add(item);
  return sum.result();
}

} // namespace homonym
