#include <filesystem>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

/// A flag that stands for one key of the file.
struct key_flag {
  std::string_view flag;
  std::string_view key;
  std::optional<std::string> scenario_arguments::*given;
};

constexpr std::array key_flags{
    key_flag{"--until", "until", &scenario_arguments::until},
    key_flag{"--consensus", "algorithm.consensus", &scenario_arguments::consensus},
    key_flag{"--detectors", "algorithm.detectors", &scenario_arguments::detectors},
    key_flag{"--variant", "algorithm.variant", &scenario_arguments::variant},
    key_flag{"--alpha", "algorithm.alpha", &scenario_arguments::alpha},
};

std::vector<std::string> split_at_commas(const std::optional<std::string>& list) {
  return list ? split_at(*list, ',') : std::vector<std::string>{};
}

scenario_overrides overrides_from(const scenario_arguments& arguments) {
  scenario_overrides overrides{split_at_commas(arguments.ids), split_at_commas(arguments.proposals),
                               arguments.crashes};
  for (const auto& setting : arguments.settings) {
    const auto equals = setting.find('=');
    if (equals == std::string::npos)
      throw input_error{fmt::format("--set {} has no value; write KEY=VALUE, as in "
                                    "network.duplicate=0.2",
                                    in_quotes(setting))};
    overrides.settings.emplace_back(setting.substr(0, equals), setting.substr(equals + 1));
  }
  for (const auto& [flag, key, given] : key_flags)
    if (arguments.*given)
      overrides.settings.emplace_back(key, *(arguments.*given));
  if (arguments.to_limit)
    overrides.settings.emplace_back("to_limit", "true");
  if (arguments.seed)
    overrides.settings.emplace_back("seed", *arguments.seed);
  return overrides;
}

} // namespace

void warn_of_unknown_properties(const trace_reader& trace) {
  if (const auto& names = trace.unknown_properties(); !names.empty())
    print_last_words(fmt::format("this verdict leaves out {}, by which the run was also judged; "
                                 "give the --plugin that it had",
                                 printable(fmt::format("{}", fmt::join(names, ", ")), 200)));
}

scenario scenario_from(const scenario_arguments& arguments,
                       const std::vector<std::pair<std::string, std::string>>& further_settings) {
  auto overrides = overrides_from(arguments);
  overrides.settings.insert(overrides.settings.end(), further_settings.begin(),
                            further_settings.end());
  if (!arguments.file.empty())
    return load_scenario(arguments.file, overrides);
  if (!arguments.replay.empty()) {
    const trace_reader trace{arguments.replay};
    warn_of_unknown_properties(trace);
    return parse_scenario(trace.scenario_text(), "the scenario in " + arguments.replay, overrides);
  }
  if (!arguments.ids)
    throw input_error{"nothing to run; give a scenario file, or processes as in --ids a,a,b"};
  return parse_scenario("", "", overrides);
}

std::string as_shell_words(const scenario_arguments& arguments, std::uint64_t seed) {
  std::vector<std::string> words;
  const auto add = [&words](std::string_view flag, const std::optional<std::string>& given) {
    if (given)
      words.push_back(
          fmt::format("{}{}{}", flag, given->starts_with('-') ? "=" : " ", shell_word(*given)));
  };
  if (!arguments.file.empty())
    words.push_back(
        shell_word(arguments.file.starts_with('-') ? "./" + arguments.file : arguments.file));
  if (!arguments.replay.empty())
    add("--replay", arguments.replay);
  add("--ids", arguments.ids);
  add("--propose", arguments.proposals);
  for (const auto& crash : arguments.crashes)
    add("--crash", crash);
  for (const auto& setting : arguments.settings)
    add("--set", setting);
  for (const auto& [flag, key, given] : key_flags)
    add(flag, arguments.*given);
  if (arguments.to_limit)
    words.emplace_back("--to-limit");
  add("--seed", std::to_string(seed));
  return fmt::format("{}{}", fmt::join(words, " "), arguments.plugins.as_shell_words());
}

void refuse_overwriting(const scenario_arguments& arguments, const std::string& output) {
  std::error_code absent;
  for (const auto& source : {arguments.file, arguments.replay})
    if (std::filesystem::equivalent(source, output, absent))
      throw input_error{
          fmt::format("{} is the input, and would be overwritten; choose another name",
                      printable(output, 200))};
}

} // namespace homonym
