#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <homonym/internal/messages/emplace_at.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {
namespace {

// NOLINTNEXTLINE(misc-no-recursion): its depth is limited.
nlohmann::json with_whole_numbers(const nlohmann::json& value, std::size_t depth) {
  if (depth > deepest_json_nesting)
    throw input_error{
        fmt::format("it is nested deeper than the limit of {}", deepest_json_nesting)};
  if (value.is_number_float())
    if (const double number = value; std::abs(number) < 0x1p53 && number == std::floor(number))
      return static_cast<std::int64_t>(number);
  if (!value.is_structured())
    return value;
  nlohmann::json copy(value.type());
  for (auto part = value.begin(); part != value.end(); ++part)
    (value.is_array() ? copy.emplace_back() : copy[part.key()]) =
        with_whole_numbers(*part, depth + 1);
  return copy;
}

struct json_decoder {
  using node = nlohmann::json;

  static void expect(bool fits, std::string_view what) {
    if (!fits)
      throw input_error{fmt::format("expected {}", what)};
  }

  static std::size_t position_in(std::span<const std::string_view> names, const node& from) {
    expect(from.is_string(), "a name");
    const auto& name = from.get_ref<const std::string&>();
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      throw input_error{fmt::format("unknown name {}; {}", in_quotes(name), suggest(name, names))};
    return static_cast<std::size_t>(found - names.begin());
  }

  static std::uint64_t whole_number(const node& from, std::uint64_t greatest) {
    if (!from.is_number_unsigned() || from.get<std::uint64_t>() > greatest)
      expect(false, fmt::format("a whole number from 0 to {}", greatest));
    return from.get<std::uint64_t>();
  }

  static void decode(const node& from, bool& into) {
    expect(from.is_boolean(), "true or false");
    into = from.get<bool>();
  }

  static void decode(const node& from, std::string& into) {
    expect(from.is_string(), "a string");
    into = from.get<std::string>();
  }

  static void decode(const node& from, shared_text& into) { into = as<std::string>(from); }

  static void decode(const node& from, msg::json_text& into) { into.text = canonical_json(from); }

  static void decode(const node& from, duration& into) {
    into = duration{whole_number(from, std::uint64_t{1} << 60U)};
  }

  static void decode(const node& from, detector_class& into) {
    into = static_cast<detector_class>(position_in(class_names, from));
  }

  static void decode(const node& from, end_reason& into) {
    into = static_cast<end_reason>(position_in(end_reason_names, from));
  }

  static void decode(const node& from, multiset& into) {
    expect(from.is_object(), "an object of identifiers and counts");
    for (const auto& [id, times] : from.get_ref<const node::object_t&>())
      into.add(identifier{id}, whole_number(times, UINT32_MAX));
  }

  static void decode(const node& from, label& into) {
    into = from.is_string() ? label{as<std::string>(from)} : label{as<multiset>(from)};
  }

  static void decode(const node& from, label_set& into) {
    into = from.is_array() ? label_set{as<std::vector<label>>(from)}
                           : label_set{as<label_family>(from)};
  }

  static void decode(const node& from, message& into) { tagged(from, "type", message_names, into); }

  static void decode(const node& from, detector_output& into) {
    tagged(from, "class", class_names, into);
  }

  template <class T>
  static void decode(const node& from, T& into) {
    if constexpr (std::is_integral_v<T>) {
      into = static_cast<T>(whole_number(from, std::numeric_limits<T>::max()));
    } else if constexpr (requires { into.text; }) {
      into.text = as<std::string>(from);
    } else if constexpr (requires { into.has_value(); }) {
      if (!from.is_null())
        decode(from, into.emplace());
    } else if constexpr (requires { into.begin(); }) {
      expect(from.is_array(), "an array");
      for (const auto& element : from)
        into.push_back(as<std::remove_cvref_t<decltype(*into.begin())>>(element));
    } else {
      T::fields(into, [&](const char* name, auto& member) { field(from, name, member); });
    }
  }

  template <class T>
  static T as(const node& from) {
    T decoded{};
    decode(from, decoded);
    return decoded;
  }

  template <class Read>
  static void within(const node& object, const char* name, Read read) {
    expect(object.is_object(), "an object");
    const auto found = object.find(name);
    if (found == object.end())
      throw input_error{fmt::format("\"{}\" is missing", name)};
    try {
      read(*found);
    } catch (const input_error& failure) {
      throw input_error{fmt::format("{}: {}", name, failure.what())};
    }
  }

  template <class T>
  static void field(const node& object, const char* name, T& into) {
    if (!std::is_same_v<T, decision_key> || object.contains(name))
      within(object, name, [&](const node& held) { decode(held, into); });
  }

  template <class Variant>
  static void tagged(const node& object, const char* tag, std::span<const std::string_view> names,
                     Variant& into) {
    within(object, tag, [&](const node& name) { emplace_at(into, position_in(names, name)); });
    std::visit([&](auto& one) { decode(object, one); }, into);
  }
};

} // namespace

std::string canonical_json(const nlohmann::json& value) {
  return with_whole_numbers(value, 0).dump();
}

run_header header_from_json(const nlohmann::json& line) {
  if (!line.is_object() || !line.contains("format") || line["format"] != trace_format_name)
    throw input_error{"this is not a homonym trace; write one with `homonym run --trace FILE`"};
  std::uint64_t version = 0;
  json_decoder::field(line, "version", version);
  if (version != trace_format_version)
    throw input_error{fmt::format("the trace has version {}, but this homonym reads version {}; "
                                  "upgrade it",
                                  version, trace_format_version)};
  return json_decoder::as<run_header>(line);
}

event event_from_json(const nlohmann::json& line) {
  event happened;
  json_decoder::field(line, "t", happened.time);
  if (line.contains("process"))
    json_decoder::field(line, "process", happened.process);
  json_decoder::tagged(line, "event", event_names, happened.what);
  return happened;
}

} // namespace homonym
