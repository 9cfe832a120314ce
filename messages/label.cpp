#include <algorithm>

#include <homonym/internal/messages/label.hpp>

namespace homonym {

label_set::label_set(std::vector<label> listed) {
  std::ranges::sort(listed);
  listed.erase(std::unique(listed.begin(), listed.end()), listed.end());
  if (!listed.empty())
    contents_ = std::make_shared<const contents>(std::move(listed));
}

label_set::label_set(label_family family) {
  if (family.universe.multiplicity(family.member) > 0)
    contents_ = std::make_shared<const contents>(std::move(family));
}

const label_set::contents& label_set::held() const {
  static const contents nothing;
  return contents_ ? *contents_ : nothing;
}

bool label_set::contains(const label& wanted) const {
  const auto* family = std::get_if<label_family>(&held());
  if (family == nullptr)
    return std::ranges::binary_search(std::get<std::vector<label>>(held()), wanted);
  const auto* subset = std::get_if<multiset>(&wanted);
  return subset != nullptr && subset->multiplicity(family->member) > 0 &&
         family->universe.includes(*subset);
}

bool label_set::includes(const label_set& other) const {
  if (contents_ == other.contents_)
    return true;
  if (const auto* listed = std::get_if<std::vector<label>>(&other.held()))
    return std::ranges::all_of(*listed, [this](const label& x) { return contains(x); });
  const auto& theirs = std::get<label_family>(other.held());
  if (const auto* ours = std::get_if<label_family>(&held()))
    return ours->member == theirs.member && ours->universe.includes(theirs.universe);
  // A list covers a family if it holds as many of the family's labels as there are.
  const auto& listed = std::get<std::vector<label>>(held());
  std::size_t needed = 1;
  for (const auto& [id, times] : theirs.universe) {
    needed *= id == theirs.member ? times : times + 1;
    if (needed > listed.size())
      return false;
  }
  const auto found =
      std::ranges::count_if(listed, [&](const label& x) { return other.contains(x); });
  return static_cast<std::size_t>(found) == needed;
}

label_set label_set::with(label added) const {
  auto listed = std::get<std::vector<label>>(held());
  listed.push_back(std::move(added));
  return label_set{std::move(listed)};
}

bool label_set::operator==(const label_set& other) const {
  return contents_ == other.contents_ || held() == other.held();
}

std::strong_ordering label_set::operator<=>(const label_set& other) const {
  return contents_ == other.contents_ ? std::strong_ordering::equal : held() <=> other.held();
}

} // namespace homonym
