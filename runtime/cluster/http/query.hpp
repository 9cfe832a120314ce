#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

/// What follows the ? of a target. A bad parameter throws an `input_error` when it is asked for.
class query {
public:
  explicit query(std::string_view text);

  void allow_only(std::initializer_list<std::string_view> names, std::string_view advice) const;

  std::optional<std::string> text(std::string_view name) const;
  std::optional<std::uint64_t> number(std::string_view name) const;
  bool flag(std::string_view name) const;
  std::optional<duration> time(std::string_view name, duration least, duration most) const;

private:
  std::vector<std::pair<std::string_view, std::string_view>> parameters_;
};

/// Throws an `input_error` that begins with `name`.
std::uint64_t whole_number(std::string_view name, std::string_view given);

std::string percent_encoded(std::string_view text);

/// None if an escape is malformed.
std::optional<std::string> percent_decoded(std::string_view text);

} // namespace homonym
