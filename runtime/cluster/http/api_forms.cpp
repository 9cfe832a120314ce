#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>

namespace homonym {
namespace {

using ordered_json = nlohmann::ordered_json;

ordered_json leader_of(const node_status& status) {
  return status.leader ? ordered_json(*status.leader) : ordered_json(nullptr);
}

std::string base64(std::string_view bytes) {
  namespace iterators = boost::archive::iterators;
  using encoder = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string text{encoder{bytes.data()}, encoder{bytes.data() + bytes.size()}};
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

ordered_json with_decision(ordered_json object, const decision_record& made) {
  object["key"] = made.key;
  if (is_utf8(made.value))
    object["value"] = made.value;
  else
    object["value_base64"] = base64(made.value);
  if (made.revision != 0)
    object["revision"] = made.revision;
  return object;
}

std::string decision_as_text(const ordered_json& said, std::size_t most) {
  const auto quoted = [most](const ordered_json& text) {
    return '"' + printable(text.get<std::string>(), most) + '"';
  };
  return fmt::format("{} = {}", quoted(said.at("key")),
                     said.contains("value") ? quoted(said["value"]) : "(bytes that are not text)");
}

std::string count_as_text(const ordered_json& said) {
  multiset trusted;
  for (const auto& [id, times] : said.at("trusted").get_ref<const ordered_json::object_t&>())
    trusted.add({id}, times.get<std::size_t>());
  return fmt::format("{} {}", said.at("count").get<std::size_t>(), describe(trusted));
}

std::string leader_as_text(const ordered_json& said) {
  if (said.at("leader").is_null())
    return "none yet";
  return describe({said.at("leader").get<std::string>()},
                  said.at("multiplicity").get<std::size_t>()) +
         (said.at("is_leader").get<bool>() ? ", including this node" : "");
}

template <class Read>
auto read_answer(const std::string& text, Read read) {
  try {
    return read(ordered_json::parse(text));
  } catch (const ordered_json::exception&) {
    throw environment_error{"this is not an answer from homonym: " + in_quotes(text)};
  }
}

} // namespace

std::string status_as_json(const node_status& status) {
  const ordered_json object{{"id", status.id},
                            {"count", status.count},
                            {"trusted", status.trusted},
                            {"leader", leader_of(status)},
                            {"multiplicity", status.multiplicity},
                            {"is_leader", status.is_leader},
                            {"voter", status.voter},
                            {"size", status.size},
                            {"voters_reachable", status.voters_reachable},
                            {"decisions", status.decisions},
                            {"undecided", status.undecided_keys},
                            {"waiting_for", status.waiting_for.empty()
                                                ? ordered_json(nullptr)
                                                : ordered_json(status.waiting_for)},
                            {"revision", status.revision}};
  return object.dump() + '\n';
}

std::string decision_event(const decision_record& made) {
  return with_decision({{"event", "decision"}}, made).dump() + '\n';
}

std::string decisions_as_json(const outcome& listed) {
  auto all = ordered_json::array();
  for (const auto& each : listed.decisions)
    all.push_back(with_decision(ordered_json::object(), each));
  return ordered_json{{"decisions", std::move(all)}, {"more", listed.more}}.dump() + '\n';
}

std::string change_events(const std::optional<node_status>& before, const node_status& after) {
  std::string lines;
  if (!before || before->trusted != after.trusted)
    lines += ordered_json{{"event", "count"}, {"count", after.count}, {"trusted", after.trusted}}
                 .dump() +
             '\n';
  const auto leadership = [](const node_status& of) {
    return std::tie(of.leader, of.multiplicity, of.is_leader);
  };
  if (!before || leadership(*before) != leadership(after))
    lines += ordered_json{{"event", "leader"},
                          {"leader", leader_of(after)},
                          {"multiplicity", after.multiplicity},
                          {"is_leader", after.is_leader}}
                 .dump() +
             '\n';
  return lines;
}

std::string status_json_as_text(const std::string& status) {
  return read_answer(status, [](const ordered_json& said) {
    std::vector<table_row> rows{{"id", printable(said.at("id").get<std::string>())},
                                {"count", count_as_text(said)},
                                {"leader", leader_as_text(said)}};
    if (const auto size = said.at("size").get<std::size_t>(); size > 0) {
      rows.push_back({"role", said.at("voter").get<bool>() ? "voter" : "observer"});
      rows.push_back(
          {"voters", fmt::format("{} of {} reachable", said.at("voters_reachable").dump(), size)});
      rows.push_back({"decisions", said.at("decisions").dump()});
      if (said.contains("revision"))
        rows.push_back({"revision", said["revision"].dump()});
    }
    if (!said.at("waiting_for").is_null())
      rows.push_back({"waiting for", printable(said.at("waiting_for").get<std::string>(), 400)});
    return format_table(rows);
  });
}

std::string event_as_text(const std::string& line) {
  return read_answer(line, [](const ordered_json& said) -> std::string {
    const auto kind = said.at("event").get<std::string>();
    if (kind == "count")
      return "count " + count_as_text(said) + '\n';
    if (kind == "leader")
      return "leader " + leader_as_text(said) + '\n';
    if (kind != "decision")
      return "";
    return "decision " + decision_as_text(said, 40) + '\n';
  });
}

std::optional<std::uint64_t> revision_in_event(const std::string& line) {
  return read_answer(line, [](const ordered_json& said) {
    const bool has_one = said.at("event") == "decision" && said.contains("revision");
    return has_one ? std::optional{said["revision"].get<std::uint64_t>()} : std::nullopt;
  });
}

listed_page read_listed_page(const std::string& body) {
  return read_answer(body, [](const ordered_json& said) {
    listed_page page{.has_more = said.at("more").get<bool>()};
    for (const auto& each : said.at("decisions")) {
      page.last_revision = each.at("revision").get<std::uint64_t>();
      page.as_json.push_back(each.dump());
      page.as_text += fmt::format("{}  {}\n", page.last_revision,
                                  decision_as_text(each, node_limits::key_bytes));
    }
    return page;
  });
}

} // namespace homonym
