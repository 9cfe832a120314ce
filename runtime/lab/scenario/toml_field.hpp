#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <homonym/internal/messages/units.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_document.hpp>

namespace homonym {

/// A value in a TOML document, read as one of our types. A value that does not fit throws an
/// `input_error` with its file, line and key.
class toml_field {
public:
  explicit toml_field(const toml_document& whole) : toml_field(whole.root, "", &whole) {}
  toml_field(const toml::node& node, std::string key, const toml_document* from = nullptr)
      : node_(&node), key_(std::move(key)), document_(from) {}

  [[noreturn]] void refuse(std::string_view why) const;

  /// A string, or a number as it is written.
  std::string text(std::size_t most_bytes) const;
  std::int64_t integer(std::int64_t least, std::int64_t greatest = INT64_MAX) const;
  double number(double least, double greatest) const;
  double probability() const;
  bool boolean() const;
  duration time(duration least = {}) const;

  /// The position in `names` of this text, in any letter case.
  std::size_t choice(std::span<const std::string_view> names) const;

  bool is_list() const { return node_->is_array(); }
  bool is_integer() const { return node_->is_integer(); }
  bool is_text() const { return node_->is_string(); }

  /// The elements of an array. Anything else counts as an array of one.
  std::vector<toml_field> list(std::size_t most) const;

  /// Requires a table whose keys are all among `known`.
  void allow_keys(std::span<const std::string_view> known) const;
  void allow_keys(std::initializer_list<std::string_view> known) const {
    allow_keys(std::span{known.begin(), known.size()});
  }

  std::optional<toml_field> find(std::string_view key) const;

  /// `example` shows what to add if the key is missing.
  toml_field require(std::string_view key, std::string_view example) const;

private:
  const toml::table& table() const;

  const toml::node* node_;
  std::string key_;
  const toml_document* document_;
};

} // namespace homonym
