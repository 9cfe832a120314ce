#pragma once

#include <compare>
#include <memory>
#include <tuple>
#include <variant>
#include <vector>

#include <homonym/internal/messages/multiset.hpp>

namespace homonym {

/// Names a family of quorums: a word that an oracle chose, or a multiset that stands for itself.
using label = std::variant<shared_text, multiset>;

/// Every subset of `universe` that contains `member`: up to 2^(n-1) labels, never spelt out.
struct label_family {
  identifier member;
  multiset universe;

  auto operator<=>(const label_family&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("containing", self.member);
    visit("subsets_of", self.universe);
  }
};

/// The paper's `h_labels`. Immutable and cheap to copy, because every vote carries one.
class label_set {
public:
  using contents = std::variant<std::vector<label>, label_family>;

  label_set() = default;
  explicit label_set(std::vector<label> listed);
  explicit label_set(label_family family);

  bool contains(const label& wanted) const;
  bool includes(const label_set& other) const;

  /// This set and one more label. The set must be a list, not a family.
  label_set with(label added) const;

  const contents& held() const;

  bool operator==(const label_set& other) const;
  std::strong_ordering operator<=>(const label_set& other) const;
  auto state() const { return std::tie(held()); }

private:
  std::shared_ptr<const contents> contents_; // Null for the empty set.
};

} // namespace homonym
