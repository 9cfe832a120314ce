#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

std::vector<std::string_view> conditions_of(const catalog_entry& entry) {
  std::vector<std::string_view> conditions;
  if (entry.timing != timing_need::none)
    conditions.emplace_back(entry.timing == timing_need::synchrony ? "synchrony"
                                                                   : "partial synchrony");
  if (entry.naming != naming_need::any)
    conditions.emplace_back(entry.naming == naming_need::unique ? "unique identifiers"
                                                                : "anonymity");
  if (entry.role == algorithm_role::oracle)
    conditions.emplace_back("the whole scenario");
  if (entry.is_only_an_attempt)
    conditions.emplace_back("luck: it fails among clones in lockstep");
  return conditions;
}

std::vector<std::string_view> spell(const std::vector<detector_class>& classes,
                                    std::string_view (*spelling)(detector_class)) {
  std::vector<std::string_view> spelt(classes.size());
  std::ranges::transform(classes, spelt.begin(), spelling);
  return spelt;
}

std::string catalog_as_json() {
  constexpr std::array roles{"detector", "oracle", "reduction", "consensus"};
  nlohmann::ordered_json listed;
  for (const auto& entry : catalog())
    listed[entry.role == algorithm_role::consensus ? "consensus" : "detectors"].push_back(
        {{"name", entry.name},
         {"role", roles.at(static_cast<std::size_t>(entry.role))},
         {"needs", spell(entry.needs, name_of)},
         {"assumes", conditions_of(entry)},
         {"gives", spell(entry.gives, name_of)}});
  return listed.dump() + '\n';
}

std::string catalog_as_text() {
  constexpr std::array headings{"DETECTORS", "ORACLES", "REDUCTIONS", "CONSENSUS"};
  std::vector<table_row> rows;
  for (std::size_t role = 0; role < headings.size(); ++role) {
    rows.push_back({headings.at(role), "GIVES", "NEEDS"});
    for (const auto& entry : catalog()) {
      if (entry.role != static_cast<algorithm_role>(role))
        continue;
      auto needs = spell(entry.needs, symbol_of);
      std::ranges::copy(conditions_of(entry), std::back_inserter(needs));
      const auto gives = fmt::format("{}", fmt::join(spell(entry.gives, symbol_of), ", "));
      rows.push_back({std::string{entry.name}, gives.empty() ? "a decision" : gives,
                      fmt::format("{}", fmt::join(needs, ", "))});
    }
    rows.emplace_back();
  }
  return format_table(rows) +
         "List detectors from the bottom up; each reads what it needs from those before it:\n"
         "  homonym run --ids a,b,c --consensus quorum "
         "--detectors polling,oracle:sigma,sigma-to-h-sigma\n";
}

} // namespace

exit_code detectors_command(bool json) {
  print_result(json ? catalog_as_json() : catalog_as_text());
  return exit_code::success;
}

} // namespace homonym
