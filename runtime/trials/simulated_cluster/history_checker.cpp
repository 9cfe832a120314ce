#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/history_checker.hpp>

namespace homonym {

namespace {

std::string name_teller(std::optional<machine_index> by) {
  return by ? name_machine(*by) : "the cluster that this one goes on from";
}

} // namespace

void history_checker::shown(std::optional<machine_index> by, const decision_record& made) {
  auto& history = keys_[made.key];
  const auto said = [&] {
    return fmt::format("{} says that {} is {}", name_teller(by), made.key, in_quotes(made.value));
  };
  if (history.first && history.first->text != made.value)
    throw broken_property{property_,
                          fmt::format("{}, but {} said {}", said(), name_teller(history.first->by),
                                      in_quotes(history.first->text))};
  if (!history.first && !history.proposed.contains(made.value))
    throw broken_property{property_, said() + ", which nobody has proposed"};
  if (!history.first)
    history.first = {by, made.value};
  if (made.revision == 0 || made.revision == history.revision)
    return;
  if (made.revision <= last_revision_lost_)
    throw broken_property{"revisions",
                          said() + " at a revision that the cluster before had passed"};
  if (std::exchange(history.revision, made.revision) != 0 ||
      !revisions_.insert(made.revision).second)
    throw broken_property{
        "revisions",
        fmt::format("{} at revision {}, but a node gave that key another, or that to another key",
                    said(), made.revision)};
}

void history_checker::listed(machine_index by, const std::string& prefix,
                             const std::vector<decision_record>& all,
                             const std::vector<std::string>& shown_before) {
  std::uint64_t last = 0;
  for (const auto& each : all) {
    shown(by, each);
    if (!each.key.starts_with(prefix) || std::exchange(last, each.revision) >= each.revision)
      throw broken_property{"revisions", name_machine(by) + " lists " + each.key + " out of place"};
  }
  for (const auto& key : shown_before)
    missed(by, key,
           key.starts_with(prefix) && std::ranges::count(all, key, &decision_record::key) == 0);
}

std::vector<std::string> history_checker::shown_keys() const {
  auto all = keys();
  std::erase_if(all, [this](const auto& key) { return !keys_.at(key).first; });
  return all;
}

void history_checker::missed(machine_index by, const std::string& key, bool had_been_shown) const {
  if (!had_been_shown)
    return;
  const auto& first = keys_.at(key).first.value();
  throw broken_property{property_, fmt::format("{} says that {} is undecided, but {} had said {}",
                                               name_machine(by), key, name_teller(first.by),
                                               in_quotes(first.text))};
}

void history_checker::all_lost() {
  last_revision_lost_ = revisions_.empty() ? 0 : *revisions_.rbegin();
  for (auto& [key, history] : keys_)
    history = {history.proposed};
}

std::vector<std::string> history_checker::keys() const {
  std::vector<std::string> all;
  for (const auto& [key, history] : keys_)
    all.push_back(key);
  return all;
}

} // namespace homonym
