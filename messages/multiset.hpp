#pragma once

#include <cstddef>
#include <initializer_list>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <homonym/internal/messages/identifier.hpp>

namespace homonym {

/// A bag of identifiers, kept in identifier order.
class multiset {
public:
  /// An identifier and its multiplicity, which is never 0.
  using entry = std::pair<identifier, std::size_t>;

  multiset() = default;
  multiset(std::initializer_list<std::string_view> ids);
  explicit multiset(std::vector<identifier> ids);

  static multiset repeated(const identifier& id, std::size_t times);

  void add(const identifier& id, std::size_t times = 1);

  std::size_t multiplicity(const identifier& id) const;

  /// Whether every identifier occurs here at least as often as in `other`.
  bool includes(const multiset& other) const;

  /// Counts every instance.
  std::size_t size() const { return size_; }
  std::size_t distinct() const { return entries_.size(); }
  bool empty() const { return size_ == 0; }

  auto begin() const { return entries_.begin(); }
  auto end() const { return entries_.end(); }

  auto operator<=>(const multiset&) const = default;
  auto state() const { return std::tie(entries_); }

private:
  std::size_t size_ = 0;
  std::vector<entry> entries_;
};

} // namespace homonym
