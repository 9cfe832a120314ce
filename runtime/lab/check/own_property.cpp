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

void register_property(own_property added) {
  constexpr std::array<std::string_view, 4> of_consensus{"validity", "agreement", "integrity",
                                                         "termination"};
  if (!is_plain_name(added.name) || std::ranges::count(of_consensus, added.name) > 0 ||
      std::ranges::count(class_names, added.name.substr(0, added.name.find('.'))) > 0 ||
      std::ranges::count(own_properties(), added.name, &own_property::name) > 0)
    throw std::invalid_argument{"the name " + in_quotes(added.name) + " is not free"};
  registered_properties().push_back(std::move(added));
}

const std::vector<own_property>& own_properties() {
  return registered_properties();
}

} // namespace homonym
