#include <algorithm>
#include <stdexcept>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>

namespace homonym {
namespace {

std::vector<own_property>& registered_properties() {
  static std::vector<own_property> all;
  return all;
}

} // namespace

bool is_taken_by_a_property(std::string_view name) {
  constexpr std::array<std::string_view, 4> of_consensus{"validity", "agreement", "integrity",
                                                         "termination"};
  return std::ranges::count(of_consensus, name) > 0 ||
         std::ranges::count(class_names, name.substr(0, name.find('.'))) > 0 ||
         std::ranges::count(own_properties(), name, &own_property::name) > 0;
}

void register_property(own_property added) {
  if (!is_plain_name(added.name) || is_taken_by_a_property(added.name))
    throw std::invalid_argument{"the name " + in_quotes(added.name) + " is not free"};
  registered_properties().push_back(std::move(added));
}

const std::vector<own_property>& own_properties() {
  return registered_properties();
}

} // namespace homonym
