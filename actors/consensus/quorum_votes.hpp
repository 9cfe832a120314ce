#pragma once

#include <map>
#include <optional>
#include <set>
#include <tuple>

#include <homonym/internal/messages/detector_output.hpp>
#include <homonym/internal/messages/message.hpp>

namespace homonym {

/// The PH1 or the PH2 messages of one round, searched for a set M that makes up a quorum of HΣ.
class quorum_votes {
public:
  void add(round_number sub_round, const identifier& id, const label_set& labels, estimate est);

  /// The estimates in some M whose messages share a sub-round, all carry the label of one pair of
  /// `quora` and have its identifiers. Looks only at what is new since the last search.
  std::optional<std::set<estimate>> find_quorum(const std::vector<h_quorum>& quora);

  /// Makes the next search look at everything, because there are new quorums.
  void search_again();

  round_number highest_sub_round() const {
    return sub_rounds_.empty() ? 0 : sub_rounds_.rbegin()->first;
  }

  bool operator==(const quorum_votes&) const = default;
  auto state() const { return std::tie(sub_rounds_, unsearched_); }

private:
  struct sub_round_votes {
    std::size_t total = 0;
    std::map<identifier, std::map<std::pair<estimate, label_set>, std::size_t>> by_id;

    std::optional<std::set<estimate>> estimates_of(const h_quorum& quorum) const;

    bool operator==(const sub_round_votes&) const = default;
    auto state() const { return std::tie(by_id); }
  };

  std::map<round_number, sub_round_votes> sub_rounds_;
  std::set<round_number> unsearched_;
};

} // namespace homonym
