#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/history_checker.hpp>

namespace homonym {

void history_checker::shown(machine_index by, const std::string& key, const std::string& text) {
  auto& history = keys_[key];
  if (history.first && history.first->text == text)
    return;
  const auto said = fmt::format("{} says that {} is {}", name_machine(by), key, in_quotes(text));
  if (history.first)
    throw broken_property{property_,
                          fmt::format("{}, but {} said {}", said, name_machine(history.first->by),
                                      in_quotes(history.first->text))};
  if (!history.proposed.contains(text))
    throw broken_property{property_, said + ", which nobody has proposed"};
  history.first = {by, text};
}

void history_checker::missed(machine_index by, const std::string& key, bool had_been_shown) const {
  if (!had_been_shown)
    return;
  const auto& first = keys_.at(key).first.value();
  throw broken_property{property_, fmt::format("{} says that {} is undecided, but {} had said {}",
                                               name_machine(by), key, name_machine(first.by),
                                               in_quotes(first.text))};
}

std::vector<std::string> history_checker::keys() const {
  std::vector<std::string> all;
  for (const auto& [key, history] : keys_)
    all.push_back(key);
  return all;
}

} // namespace homonym
