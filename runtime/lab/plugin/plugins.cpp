#include <list>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_algorithm.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_forms.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_limits.hpp>
#include <homonym/internal/runtime/lab/plugin/plugins.hpp>

namespace homonym {
namespace {

std::list<plugin_program>& running_plugins() {
  static std::list<plugin_program> all;
  return all;
}

/// An absent list is an empty one.
std::span<const nlohmann::json> list_in(const nlohmann::json& object, const char* key) {
  const auto found = object.find(key);
  if (found == object.end())
    return {};
  if (!found->is_array() || found->size() > plugin_limits::names)
    throw input_error{fmt::format("\"{}\" is a list of at most {}", key, plugin_limits::names)};
  return found->get_ref<const nlohmann::json::array_t&>();
}

const nlohmann::json& member_of(const nlohmann::json& object, const char* key) {
  if (!object.contains(key))
    throw input_error{fmt::format("\"{}\" is missing", key)};
  return object[key];
}

template <class Enum>
Enum choice_in(const nlohmann::json& given, std::string_view key,
               std::span<const std::string_view> names) {
  const auto text = given.is_string() ? given.get<std::string>() : "";
  const auto found = std::ranges::find(names, text);
  if (found == names.end())
    throw input_error{
        fmt::format("\"{}\" cannot be {}; {}", key, in_quotes(text), suggest(text, names))};
  return static_cast<Enum>(found - names.begin());
}

bool flag_in(const nlohmann::json& object, const char* key) {
  if (object.contains(key) && !object[key].is_boolean())
    throw input_error{fmt::format("\"{}\" is true or false", key)};
  return object.value(key, false);
}

catalog_entry entry_in(const nlohmann::json& described) {
  using names = std::array<std::string_view, 3>;
  catalog_entry entry{.name = read_lasting_name(member_of(described, "name"), "a name"),
                      .is_plugged_in = true};
  const bool is_consensus = choice_in<int>(member_of(described, "kind"), "kind",
                                           names{"consensus", "detector", "reduction"}) == 0;
  for (const auto& [key, classes] : {std::pair{"needs", &entry.needs}, {"gives", &entry.gives}})
    for (const auto& each : list_in(described, key))
      if (const auto of = choice_in<detector_class>(each, key, class_names);
          std::ranges::count(*classes, of) == 0)
        classes->push_back(of);
  if (is_consensus && !entry.gives.empty())
    throw input_error{"a consensus \"gives\" no class"};
  entry.role = is_consensus          ? algorithm_role::consensus
               : entry.needs.empty() ? algorithm_role::detector
                                     : algorithm_role::reduction;
  if (described.contains("naming"))
    entry.naming =
        choice_in<naming_need>(described["naming"], "naming", names{"any", "unique", "anonymous"});
  if (described.contains("timing"))
    entry.timing = choice_in<timing_need>(described["timing"], "timing",
                                          names{"none", "partial-synchrony", "synchrony"});
  for (const auto& each : list_in(described, "messages"))
    entry.plugin_messages.emplace_back(read_lasting_name(each, "the type of a message"));
  if (!described.contains("messages") || !entry.plugin_messages.empty())
    entry.sends.push_back(is_consensus ? message_kind::plugin_vote : message_kind::plugin);
  if (is_consensus)
    entry.sends.push_back(message_kind::decide);
  for (const auto& each : list_in(described, "branches"))
    entry.branches.push_back(read_lasting_name(each, "a branch"));
  return entry;
}

void add_algorithm(plugin_program& program, const nlohmann::json& described) {
  auto entry = entry_in(described);
  entry.make = [&program, name = entry.name, knows_n = flag_in(described, "knows_n")](
                   const identifier& id, const algorithm_settings& settings) {
    return algorithm::of(plugin_algorithm{program, *find_algorithm(name), id,
                                          knows_n ? settings.membership.size() : 0,
                                          settings.period});
  };
  add_to_catalog(std::move(entry));
}

void add_property(plugin_program& program, const nlohmann::json& described) {
  const std::string name{read_lasting_name(member_of(described, "name"), "a name")};
  register_property(
      {name, choice_in<property_kind>(member_of(described, "kind"), "kind", property_kind_names),
       [&program, name](const std::vector<process_view>& processes) {
         return program.ask(question_about(name, processes), read_truth)->holds;
       }});
}

} // namespace

void load_plugin(const std::string& command, duration timeout) {
  auto& program = running_plugins().emplace_back(command, timeout);
  program.read_greeting([&program](const nlohmann::json& greeting) {
    if (member_of(greeting, "protocol") != plugin_limits::protocol)
      throw input_error{
          fmt::format("this homonym speaks only protocol {}", plugin_limits::protocol)};
    try {
      for (const auto& each : list_in(greeting, "algorithms"))
        add_algorithm(program, each);
      for (const auto& each : list_in(greeting, "properties"))
        add_property(program, each);
    } catch (const std::invalid_argument& clash) {
      throw input_error{clash.what()};
    }
  });
}

void require_sound_plugins() {
  for (const auto& each : running_plugins())
    if (const auto failure = each.failure(); !failure.empty())
      throw input_error{failure};
}

} // namespace homonym
