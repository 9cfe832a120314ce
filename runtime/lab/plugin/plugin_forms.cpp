#include <cmath>
#include <set>

#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_forms.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_limits.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {
namespace {

using plain_json = nlohmann::json;

void require_of_answer(bool holds, std::string_view otherwise) {
  if (!holds)
    throw input_error{std::string{otherwise}};
}

/// Writes an output as a script would, but in JSON.
struct script_teller {
  static plain_json tell(const identifier& id) { return id.text.view(); }
  static plain_json tell(const std::optional<identifier>& id) {
    return tell(id.value_or(identifier{}));
  }

  static plain_json tell(const multiset& ids) {
    auto all = plain_json::array();
    for (const auto& [id, times] : ids)
      all.insert(all.end(), times, tell(id));
    return all;
  }

  static plain_json tell(const label& name) {
    const auto* word = std::get_if<shared_text>(&name);
    return word != nullptr ? word->str() : tell(std::get<multiset>(name)).dump();
  }

  static plain_json tell(const label_set& labels) {
    const auto* family = std::get_if<label_family>(&labels.held());
    if (family == nullptr)
      return tell(std::get<std::vector<label>>(labels.held()));
    std::vector<label> subsets{multiset{std::vector{family->member}}};
    for (const auto& [id, times] : family->universe) {
      for (std::size_t each = 0, before = subsets.size(); each < before && id != family->member;
           ++each)
        std::get<multiset>(subsets.emplace_back(label{subsets[each]})).add(id);
      if (subsets.size() > plugin_limits::labels)
        throw input_error{"a plug-in can be told at most " +
                          counted(plugin_limits::labels, "label") + "; use fewer processes"};
    }
    return tell(subsets);
  }

  template <class T>
  static plain_json tell(const T& held) {
    if constexpr (std::is_arithmetic_v<T>) {
      return held;
    } else if constexpr (requires { held.has_value(); }) {
      return held ? tell(*held) : plain_json{};
    } else if constexpr (requires { held.begin(); }) {
      auto all = plain_json::array();
      for (const auto& element : held)
        all.push_back(tell(element));
      return all;
    } else {
      auto object = plain_json::object();
      T::fields(held, [&object](const char* name, const auto& member) {
        if (auto told = tell(member); !told.is_null())
          object[name] = std::move(told);
      });
      return object;
    }
  }
};

/// An inline table, so that the reader of scripts can judge it. JSON's strings and numbers are
/// TOML's.
// NOLINTNEXTLINE(misc-no-recursion): the depth has been checked.
std::string as_toml(const plain_json& value) {
  if (!value.is_structured())
    return value.is_null() ? "\"\"" : value.dump();
  std::vector<std::string> parts;
  for (auto part = value.begin(); part != value.end(); ++part)
    parts.push_back((value.is_object() ? plain_json(part.key()).dump() + '=' : "") +
                    as_toml(*part));
  return fmt::format(fmt::runtime(value.is_object() ? "{{{}}}" : "[{}]"), fmt::join(parts, ","));
}

detector_output read_told_output(const plain_json& told, const catalog_entry& algorithm) {
  require_of_answer(!algorithm.gives.empty(),
                    "only an algorithm that lists what it \"gives\" has outputs");
  require_of_answer(told.is_object(), "an output is an object");
  const auto named = told.find("class");
  const auto of = std::ranges::find_if(algorithm.gives, [&](detector_class each) {
    return named != told.end() ? *named == name_of(each) : algorithm.gives.size() == 1;
  });
  require_of_answer(of != algorithm.gives.end(),
                    "the \"class\" of an output has to be one that its algorithm gives");
  try {
    const toml_document parsed{"output=" + as_toml(plain_json::parse(canonical_json(told))), ""};
    return read_output({*parsed.root["output"].node(), "output"}, *of, {"class"});
  } catch (const input_error& fault) {
    const std::string_view why = fault.what();
    throw input_error{
        std::string{why.substr(why.find(": ") + 2)}}; // Without its place in that TOML.
  }
}

message read_broadcast(const plain_json& body, const catalog_entry& algorithm) {
  require_of_answer(body.is_object() && body.contains("type") && body["type"].is_string() &&
                        is_plain_name(body["type"].get_ref<const std::string&>()),
                    fmt::format("a message is an object whose \"type\" has {}", plain_name_rule));
  msg::plugin sent{body["type"].get<std::string>(), algorithm.name, 0, {canonical_json(body)}};
  const auto& listed = algorithm.plugin_messages;
  require_of_answer(
      listed.empty() ? !algorithm.sends.empty() && is_of_a_plugin(algorithm.sends.front())
                     : std::ranges::count(listed, sent.name) > 0,
      fmt::format("{} is not among the \"messages\" of {}", sent.name.view(), algorithm.name));
  require_of_answer(sent.body.text.size() <= plugin_limits::message_bytes,
                    "a message has at most " + counted(plugin_limits::message_bytes, "byte"));
  if (body.contains("round")) {
    const auto round = plain_json::parse(canonical_json(body["round"]));
    require_of_answer(round.is_number_unsigned(),
                      "the \"round\" of a message is a whole number from 0");
    sent.own_round = round;
  }
  return algorithm.role == algorithm_role::consensus ? message{msg::plugin_vote{std::move(sent)}}
                                                     : message{std::move(sent)};
}

void read_effect(const plain_json& told, const catalog_entry& algorithm, effects& out) {
  const std::string what = told.is_object() && told.size() == 1 ? told.begin().key() : "";
  if (what == "broadcast") {
    out.broadcast(read_broadcast(told.front(), algorithm));
  } else if (what == "timer_ms") {
    const double length = told.front().is_number() ? told.front().get<double>() : 0;
    require_of_answer(length >= 0.1 && length <= in_milliseconds(longest_duration),
                      "\"timer_ms\" is a number from 0.1, and at most " +
                          exact_duration(longest_duration));
    out.set_timer(duration{std::llround(1000 * length)});
  } else if (what == "output") {
    out.publish(read_told_output(told.front(), algorithm));
  } else if (what == "decide") {
    require_of_answer(algorithm.role == algorithm_role::consensus, "only a consensus decides");
    require_of_answer(
        told.front().is_string() &&
            told.front().get_ref<const std::string&>().size() <= scenario_limits::value_bytes,
        "a decision is a string of at most " + counted(scenario_limits::value_bytes, "byte"));
    out.decide({told.front().get<std::string>()}, 0);
  } else {
    require_of_answer(
        what == "note",
        "an effect is an object with one key: broadcast, timer_ms, output, decide or note");
    out.note(read_lasting_name(told.front(), "a note"), 0);
  }
}

} // namespace

nlohmann::json output_as_told(const detector_output& output) {
  auto told = std::visit([](const auto& held) { return script_teller::tell(held); }, output);
  told["class"] = name_of(class_of(output));
  return told;
}

std::string question_about(const std::string& property,
                           const std::vector<process_view>& processes) {
  const auto text_of = [](const std::optional<value>& held) {
    return held ? plain_json(held->text.view()).dump() : "null";
  };
  std::vector<std::string> views;
  for (const auto& each : processes) {
    std::vector<std::string> outputs;
    for (const auto& [of, output] : each.outputs) {
      auto told = output_as_told(output);
      told.erase("class");
      outputs.push_back(fmt::format(R"("{}":{})", name_of(of), told.dump()));
    }
    std::vector<std::string> states;
    for (const auto& [name, state] : each.states)
      states.push_back(fmt::format("{}:{}", plain_json(name).dump(), state.view()));
    views.push_back(fmt::format(
        R"({{"id":{},"crashed":{},"proposed":{},"decided":{},"round":{},"outputs":{{{}}},"states":{{{}}}}})",
        script_teller::tell(each.id).dump(), each.crashed, text_of(each.proposed),
        text_of(each.decided), each.round, fmt::join(outputs, ","), fmt::join(states, ",")));
  }
  return fmt::format(R"({{"property":"{}","processes":[{}]}})", property, fmt::join(views, ","));
}

plugin_answer read_step(const nlohmann::json& answer, const catalog_entry& algorithm) {
  require_of_answer(answer.contains("state"), "the answer to a step has a \"state\"");
  plugin_answer read{.state = {canonical_json(answer["state"])}};
  if (read.state.text.size() > plugin_limits::state_bytes)
    throw input_error{"a state has at most " + counted(plugin_limits::state_bytes, "byte")};
  const auto told = answer.find("effects");
  if (told == answer.end() || !told->is_array() || told->size() > plugin_limits::effects)
    throw input_error{fmt::format("the answer to a step has a list of at most {} \"effects\"",
                                  plugin_limits::effects)};
  effects out{read.done, 0};
  for (const auto& each : *told)
    read_effect(each, algorithm, out);
  return read;
}

plugin_answer read_truth(const nlohmann::json& answer) {
  require_of_answer(answer.contains("holds") && answer["holds"].is_boolean(),
                    "the answer about a property has \"holds\", which is true or false");
  return {answer["holds"].get<bool>()};
}

std::string_view read_lasting_name(const nlohmann::json& name, std::string_view what) {
  static std::mutex lock;
  static std::set<std::string> names;
  constexpr std::size_t most_names = 16 * plugin_limits::names;
  require_of_answer(name.is_string() && is_plain_name(name.get_ref<const std::string&>()),
                    fmt::format("{} has {}", what, plain_name_rule));
  const std::lock_guard held{lock};
  require_of_answer(
      names.size() < most_names,
      fmt::format("all plug-ins together have at most {} names and notes", most_names));
  return *names.insert(name.get<std::string>()).first;
}

} // namespace homonym
