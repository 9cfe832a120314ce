#include <algorithm>
#include <iterator>

#include <homonym/internal/actors/oracles/quorum_system.hpp>

namespace homonym {
namespace {

class quorum_drawer {
public:
  quorum_drawer(const per_process<identifier>& names, random_source& random)
      : names_(names), random_(random), everybody_(std::vector(names.begin(), names.end())) {
    for (const auto& name : names)
      places_.push_back(place_of(name));
  }

  /// Starts from all of `pool`, which meets each of `earlier`, and gives up members while it can.
  drawn_quorum shrink(const process_list& pool, const std::vector<drawn_quorum>& earlier,
                      std::size_t least_size) {
    drawn_quorum best{pool, names_of(pool)};
    auto order = pool;
    random_.shuffle(order);
    // Past this size, members go in batches, which keeps the work near n log n.
    constexpr std::size_t most_attempts = 64;
    const auto batch = (order.size() + most_attempts - 1) / most_attempts;
    auto counted = pool;
    for (std::size_t first = 0; first < order.size(); first += batch) {
      process_list leaving{order.begin() + static_cast<std::ptrdiff_t>(first),
                           order.begin() +
                               static_cast<std::ptrdiff_t>(std::min(first + batch, order.size()))};
      std::ranges::sort(leaving);
      auto fewer = without(counted, leaving);
      if (fewer.size() < least_size)
        break;
      // Holders beyond those needed let several sets of homonyms make up one quorum.
      drawn_quorum smaller{best.holders, names_of(fewer)};
      if (random_.chance(0.5) || !is_safe(smaller, earlier))
        smaller.holders = without(best.holders, leaving);
      if (is_safe(smaller, earlier)) {
        best = std::move(smaller);
        counted = std::move(fewer);
      }
    }
    return best;
  }

  multiset names_of(const process_list& processes) const {
    std::vector<identifier> names;
    names.reserve(processes.size());
    for (const auto process : processes)
      names.push_back(names_[process]);
    return multiset{std::move(names)};
  }

private:
  static process_list without(const process_list& from, const process_list& leaving) {
    process_list left;
    left.reserve(from.size());
    std::ranges::set_difference(from, leaving, std::back_inserter(left));
    return left;
  }

  bool is_safe(const drawn_quorum& drawn, const std::vector<drawn_quorum>& earlier) {
    return must_meet(drawn, drawn) &&
           std::ranges::all_of(earlier, [&](const auto& other) { return must_meet(drawn, other); });
  }

  /// By the pigeonhole principle: together they need more holders of some name than there are.
  bool must_meet(const drawn_quorum& a, const drawn_quorum& b) {
    either_.clear();
    std::ranges::set_union(a.holders, b.holders, std::back_inserter(either_));
    if (a.needed.size() + b.needed.size() > either_.size())
      return true;
    available_.assign(everybody_.distinct(), 0);
    for (const auto process : either_)
      ++available_[places_[process]];
    return std::ranges::any_of(a.needed, [&](const multiset::entry& name) {
      return name.second + b.needed.multiplicity(name.first) > available_[place_of(name.first)];
    });
  }

  std::size_t place_of(const identifier& name) const {
    return static_cast<std::size_t>(
        std::ranges::lower_bound(everybody_, name, {}, &multiset::entry::first) -
        everybody_.begin());
  }

  const per_process<identifier>& names_;
  random_source& random_;
  multiset everybody_;
  per_process<std::size_t> places_; // Of each process's name in `everybody_`.
  process_list either_;             // Reused, as is the next.
  std::vector<std::size_t> available_;
};

} // namespace

std::vector<drawn_quorum> draw_quorum_system(const per_process<identifier>& names,
                                             const process_list& survivors, random_source& random) {
  quorum_drawer drawer{names, random};
  process_list everyone;
  for (process_number process = 1; process <= names.size(); ++process)
    everyone.push_back(process);

  // All the survivors are a quorum to begin with, so that every other one has to meet them.
  std::vector<drawn_quorum> drawn{{survivors, drawer.names_of(survivors)}};
  const auto count = random.between(3, 8);
  // A tiny early quorum would sit inside all the later ones.
  const auto least_size = random.chance(0.75) ? names.size() / 2 + 1 : random.between(1, 2);
  for (std::size_t each = 0; each < count; ++each)
    drawn.push_back(drawer.shrink(everyone, drawn, least_size));
  drawn.push_back(drawer.shrink(survivors, drawn, 1));
  drawn.erase(drawn.begin());
  return drawn;
}

} // namespace homonym
