#pragma once

#include <algorithm>
#include <compare>
#include <concepts>
#include <cstdint>

#include <homonym/internal/actors/link/packet.hpp>

namespace homonym {

/// A number that converts neither to nor from any other, so that two kinds cannot be mixed up. Only
/// an `int` converts by itself, for literals.
template <class Kind, class Number = std::uint64_t>
class typed_number {
public:
  constexpr typed_number() = default;
  template <std::integral Given>
  constexpr explicit(!std::same_as<Given, int>) typed_number(Given given)
      : number_(static_cast<Number>(given)) {}

  constexpr Number get() const { return number_; }

  constexpr auto operator<=>(const typed_number&) const = default;
  constexpr typed_number operator+(Number more) const { return typed_number{number_ + more}; }
  constexpr typed_number operator-(Number less) const { return typed_number{number_ - less}; }
  constexpr typed_number& operator++() { return *this = *this + 1; }

  static void fields(auto& self, auto&& visit) { visit(self.number_); }

private:
  Number number_ = 0;
};

/// Counts the batches of the log, from 1.
using batch_number = typed_number<struct batch_kind>;

/// Counts the changes of the ledger. A batch may make many, or none.
using revision_number = typed_number<struct revision_kind>;

/// From 1 to the size of the cluster. 0 stands for none.
using seat_number = typed_number<struct seat_kind, link_token>;

/// Names a voter. It is random, and kept with the node's votes, so whoever loses those loses it
/// too.
using voter_token = typed_number<struct voter_kind>;

/// Names one run of a node. It is drawn at each start, because clones share everything else.
using peer_id = typed_number<struct peer_kind>;

/// Stands in a list of voters for a seat that nobody has had yet. No node has this token.
inline constexpr voter_token vacant_seat = 0;

inline constexpr std::size_t majority_of(std::size_t seats) {
  return seats / 2 + 1;
}

/// The seat of `token` in a list of voters, or 0.
inline seat_number seat_in(const std::vector<voter_token>& voters, voter_token token) {
  const auto place = std::ranges::find(voters, token);
  return place == voters.end() ? 0 : seat_number{place - voters.begin() + 1};
}

} // namespace homonym
