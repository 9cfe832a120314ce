#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/actors/router/settling.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_document.hpp>

namespace homonym {
namespace {

void append_table(toml::table& root, std::string_view key, toml::table added) {
  auto* tables = root.emplace<toml::array>(key).first->second.as_array();
  if (tables == nullptr)
    throw input_error{
        fmt::format("command line: cannot add to [{0}]; write [[{0}]] in the file", key)};
  tables->push_back(std::move(added));
}

/// Flags become part of the document, so that one reader judges both.
void apply_overrides(const scenario_overrides& overrides, toml::table& root) {
  const auto& [ids, proposals, crashes, settings] = overrides;
  if (proposals.size() > 1 && proposals.size() != ids.size())
    throw input_error{fmt::format("--propose has {} for {}; give one each, or one for all",
                                  counted(proposals.size(), "value"),
                                  counted(ids.size(), "process", "processes"))};
  for (std::size_t each = 0; each < ids.size(); ++each) {
    toml::table process{{"id", ids[each]}};
    if (!proposals.empty())
      process.insert("propose", proposals[each % proposals.size()]);
    append_table(root, "process", std::move(process));
  }
  for (const auto& crash : crashes) {
    const auto at = crash.find('@');
    if (at == std::string::npos)
      throw input_error{
          fmt::format("--crash {} has no time; write PROCESS@TIME, as in 2@1s", in_quotes(crash))};
    append_table(root, "fault",
                 toml::table{{"kind", "crash"},
                             {"process", crash.substr(0, at)},
                             {"at", crash.substr(at + 1)}});
  }
  for (const auto& [key, text] : settings)
    set_from_text(root, key, text);
}

/// A minute, or half of one beyond the last fault if that is later.
duration default_time_limit(world plan) {
  plan.until = longest_duration;
  return std::clamp<duration>(settling{plan}.calm_from() + std::chrono::seconds{30},
                              std::chrono::seconds{60}, longest_duration);
}

} // namespace

process_list parse_process_list(std::string_view text, std::string_view flag, const world& plan) {
  toml::table root;
  set_from_text(root, flag, text);
  return read_process_list(toml_field{root, ""}.require(flag, ""), plan);
}

scenario load_scenario(const std::string& path, const scenario_overrides& overrides) {
  return parse_scenario(decode_text(read_file(path, scenario_limits::file_bytes), path), path,
                        overrides);
}

scenario parse_scenario(std::string_view text, std::string_view name,
                        const scenario_overrides& overrides) {
  toml_document parsed{text, name};
  apply_overrides(overrides, parsed.root);
  const toml_field document{parsed};
  if (const auto version = document.find("version"))
    if (const auto number = version->integer(1); number > scenario_format_version)
      version->refuse(
          fmt::format("this homonym reads scenarios up to version {}, not {}; upgrade it",
                      scenario_format_version, number));
  document.allow_keys({"version", "title", "seed", "until", "to_limit", "algorithm", "process",
                       "network", "link", "fault", "oracle", "proposal", "storage", "move"});
  scenario read;
  if (const auto title = document.find("title"))
    read.title = title->text(scenario_limits::value_bytes);
  if (const auto seed = document.find("seed"))
    read.plan.seed = static_cast<std::uint64_t>(seed->integer(0));
  if (const auto to_limit = document.find("to_limit"))
    read.plan.runs_to_limit = to_limit->boolean();
  for (const auto section : {read_processes, read_algorithm, read_network, read_links, read_faults,
                             read_storage, read_oracles, read_moves})
    section(document, read.plan);
  const auto until = document.find("until");
  read.plan.until = until ? until->time(duration{1}) : default_time_limit(read.plan);
  return read;
}

} // namespace homonym
