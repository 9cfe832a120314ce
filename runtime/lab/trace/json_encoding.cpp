#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {
namespace {

struct json_encoder {
  static bool goes_unsaid(const decision_key& key) { return key.text.empty(); }
  static bool goes_unsaid(const auto& /*member*/) { return false; }

  static json encode(duration length) { return length.count(); }
  static json encode(detector_class of) { return name_of(of); }
  static json encode(const std::string& text) { return text; }
  static json encode(const label_set& labels) { return encode(labels.held()); }

  static json encode(end_reason reason) { return name_of(reason); }

  static json encode(const multiset& ids) {
    // The keys are distinct, so skip the search that `operator[]` would make for each.
    json::object_t counts;
    counts.reserve(ids.distinct());
    for (const auto& [id, times] : ids)
      counts.emplace_back(id.text.view(), times);
    return counts;
  }

  static json encode(const shared_text& text) { return text.view(); }
  static json encode(const msg::json_text& held) { return json::parse(held.text.view()); }

  static json encode(const message& sent) {
    return with_fields({{"type", name_of(kind_of(sent))}}, sent);
  }

  static json encode(const detector_output& output) {
    return with_fields({{"class", name_of(class_of(output))}}, output);
  }

  template <class T>
  static json encode(const T& held) {
    if constexpr (std::is_arithmetic_v<T>) {
      return held;
    } else if constexpr (requires { held.text; }) {
      return encode(held.text);
    } else if constexpr (requires { held.has_value(); }) {
      return held ? encode(*held) : json(nullptr);
    } else if constexpr (requires { held.index(); }) {
      return std::visit([](const auto& one) { return encode(one); }, held);
    } else if constexpr (requires { held.begin(); }) {
      auto list = json::array();
      for (const auto& element : held)
        list.push_back(encode(element));
      return list;
    } else {
      return with_fields(json::object(), held);
    }
  }

  template <class T>
  static json with_fields(json object, const T& held) {
    if constexpr (requires { held.index(); }) {
      return std::visit([&](const auto& one) { return with_fields(std::move(object), one); }, held);
    } else {
      T::fields(held, [&](const char* name, const auto& member) {
        if (!goes_unsaid(member))
          object[name] = encode(member);
      });
      return object;
    }
  }
};

} // namespace

json to_json(const multiset& ids) {
  return json_encoder::encode(ids);
}

json to_json(const message& sent) {
  return json_encoder::encode(sent);
}

json to_json(const detector_output& output) {
  return json_encoder::encode(output);
}

json to_json(const run_header& header) {
  return json_encoder::with_fields(
      {{"format", trace_format_name}, {"version", trace_format_version}}, header);
}

json to_json(const event& happened) {
  json line{{"t", happened.time.count()}, {"event", event_names.at(happened.what.index())}};
  if (happened.process != 0)
    line["process"] = happened.process;
  return json_encoder::with_fields(std::move(line), happened.what);
}

} // namespace homonym
