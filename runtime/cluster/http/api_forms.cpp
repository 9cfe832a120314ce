#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/chrono.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/read_response.hpp>

namespace homonym {
namespace {

template <class T>
ordered_json or_null(const std::optional<T>& held) {
  return held ? ordered_json(*held) : ordered_json(nullptr);
}

std::optional<std::string> warning_in(const node_status& status) {
  std::vector<std::string> all;
  if (!status.rivals.empty())
    all.push_back(fmt::format("another cluster called {} runs apart from this one, at {}",
                              in_quotes(status.cluster), fmt::join(status.rivals, ", ")));
  if (status.tolerated_failures == 0U)
    all.emplace_back("this cluster is one failure away from losing its majority");
  return all.empty() ? std::nullopt : std::optional{fmt::format("{}", fmt::join(all, "; "))};
}

ordered_json or_null(const std::string& text) {
  return text.empty() ? ordered_json(nullptr) : ordered_json(text);
}

std::string in_rfc_3339(std::optional<std::chrono::sys_seconds> moment) {
  return moment ? fmt::format("{:%FT%TZ}", fmt::gmtime(moment->time_since_epoch().count())) : "";
}

/// Appends the age of `moment`, a result of `in_rfc_3339`, by this machine's clock.
std::string with_age(const std::string& moment) {
  std::tm parts{};
  if (strptime(moment.c_str(), "%FT%TZ", &parts) == nullptr)
    return printable(moment);
  auto age =
      static_cast<std::uint64_t>(std::max<std::time_t>(0, std::time(nullptr) - timegm(&parts)));
  std::string_view unit = "second";
  for (const auto& [larger, factor] : {std::pair{"minute", 60U}, {"hour", 60U}, {"day", 24U}}) {
    if (age < 2 * factor)
      break;
    age /= factor;
    unit = larger;
  }
  return fmt::format("{}, {} ago", printable(moment), counted(age, unit));
}

std::string base64(std::string_view bytes) {
  namespace iterators = boost::archive::iterators;
  using encoder = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string text{encoder{bytes.data()}, encoder{bytes.data() + bytes.size()}};
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

std::string from_base64(std::string_view text) {
  namespace iterators = boost::archive::iterators;
  using decoder = iterators::transform_width<iterators::binary_from_base64<const char*>, 8, 6>;
  const auto unpadded = text.substr(0, text.find('='));
  std::string bytes;
  for (decoder next{unpadded.data()}; bytes.size() < unpadded.size() * 6 / 8; ++next)
    bytes += *next;
  return bytes;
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

} // namespace

std::string status_as_json(const node_status& status) {
  auto swaps = ordered_json::array();
  for (const auto& [seat, id, revision, seen_at] : status.recent_swaps)
    swaps.push_back({{"seat", seat},
                     {"id", or_null(id)},
                     {"revision", revision},
                     {"seen_at", in_rfc_3339(seen_at)}});
  const ordered_json object{{"id", status.id},
                            {"count", status.count},
                            {"trusted", status.trusted},
                            {"leader", or_null(status.leader)},
                            {"multiplicity", status.multiplicity},
                            {"is_leader", status.is_leader},
                            {"voter", status.voter},
                            {"size", status.size},
                            {"voters_reachable", status.voters_reachable},
                            {"decisions", status.decisions},
                            {"undecided", status.undecided_keys},
                            {"waiting_for", or_null(status.waiting_for)},
                            {"revision", status.revision},
                            {"cluster", status.cluster},
                            {"spares", status.spares},
                            {"swaps", status.swaps},
                            {"tolerated_failures", or_null(status.tolerated_failures)},
                            {"warning", or_null(warning_in(status))},
                            {"cluster_id", or_null(status.cluster_id)},
                            {"founded_at", or_null(in_rfc_3339(status.founded_at))},
                            {"seats", status.seats},
                            {"resize_waits_for", or_null(status.resize_waits_for)},
                            {"leases", status.leases},
                            {"lock_waiters", status.lock_waiters},
                            {"rivals", status.rivals},
                            {"recent_swaps", std::move(swaps)}};
  return object.dump() + '\n';
}

std::string members_as_json(const node_status& status) {
  auto all = ordered_json::array();
  for (const auto& [id, address, voter, alive, revision, seat, spare, is_this_node] :
       status.members)
    all.push_back({{"id", or_null(id)},
                   {"address", or_null(address)},
                   {"voter", voter},
                   {"alive", alive},
                   {"revision", revision},
                   {"seat", seat != 0 ? ordered_json(seat) : ordered_json(nullptr)},
                   {"spare", spare},
                   {"is_this_node", is_this_node}});
  return ordered_json{{"members", std::move(all)}}.dump() + '\n';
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
                          {"leader", or_null(after.leader)},
                          {"multiplicity", after.multiplicity},
                          {"is_leader", after.is_leader}}
                 .dump() +
             '\n';
  if (const auto& swap = after.last_swap;
      before && swap && swap->revision != before->last_swap.value_or(voter_swap{}).revision)
    lines +=
        ordered_json{
            {"event", "swap"}, {"seat", swap->seat}, {"id", swap->id}, {"revision", swap->revision}}
            .dump() +
        '\n';
  if (before && std::pair{before->seats, before->size} != std::pair{after.seats, after.size})
    lines += ordered_json{{"event", "seats"}, {"seats", after.seats}, {"size", after.size}}.dump() +
             '\n';
  return lines;
}

std::string status_json_as_text(const std::string& status) {
  return read_response(status, [](const ordered_json& said) {
    std::vector<table_row> rows{{"id", printable(said.at("id").get<std::string>())},
                                {"count", count_as_text(said)},
                                {"leader", leader_as_text(said)}};
    if (const auto size = said.at("size").get<std::size_t>(); size > 0) {
      rows.push_back({"role", said.at("voter").get<bool>() ? "voter" : "observer"});
      rows.push_back(
          {"voters", fmt::format("{} of {} reachable", said.at("voters_reachable").dump(),
                                 said.value("seats", size))});
      rows.push_back({"decisions", said.at("decisions").dump()});
      // A node of an earlier release sends none of the following fields.
      for (const auto* name : {"revision", "spares"})
        if (said.contains(name))
          rows.push_back({name, said[name].dump()});
      const auto has = [&said](const char* name) {
        return said.contains(name) && !said[name].is_null();
      };
      if (said.value("seats", size) != size && has("resize_waits_for"))
        rows.push_back(
            {"size", fmt::format("{} wanted; waiting for {}", size,
                                 printable(said["resize_waits_for"].get<std::string>(), 400))});
      if (has("cluster_id"))
        rows.push_back({"cluster", fmt::format("{}, with the identity {}",
                                               printable(said.at("cluster").get<std::string>()),
                                               printable(said["cluster_id"].get<std::string>()))});
      if (has("founded_at"))
        rows.push_back({"founded", with_age(said["founded_at"].get<std::string>())});
      if (has("warning"))
        rows.push_back({"warning", printable(said["warning"].get<std::string>(), 400)});
    }
    if (!said.at("waiting_for").is_null())
      rows.push_back({"waiting for", printable(said.at("waiting_for").get<std::string>(), 400)});
    return format_table(rows);
  });
}

std::string members_json_as_text(const std::string& members) {
  return read_response(members, [](const ordered_json& said) {
    std::vector<table_row> rows{{"ID", "ADDRESS", "ROLE", "STATE", "REVISION"}};
    const auto shown = [](const ordered_json& text) {
      return text.is_null() ? "?" : printable(text.get<std::string>(), 80);
    };
    for (const auto& each : said.at("members"))
      rows.push_back({shown(each.at("id")), shown(each.at("address")),
                      each.at("voter").get<bool>() ? "voter" : "observer",
                      each.at("alive").get<bool>() ? "alive" : "silent",
                      each.at("revision").dump()});
    return format_table(rows);
  });
}

std::string event_as_text(const std::string& line) {
  return read_response(line, [](const ordered_json& said) -> std::string {
    const auto kind = said.at("event").get<std::string>();
    if (kind == "count")
      return "count " + count_as_text(said) + '\n';
    if (kind == "leader")
      return "leader " + leader_as_text(said) + '\n';
    if (kind == "swap")
      return fmt::format("swap of seat {}, to {}\n", said.at("seat").dump(),
                         in_quotes(said.at("id").get<std::string>()));
    if (kind == "seats")
      return fmt::format("seats {}, of {} wanted\n", said.at("seats").dump(),
                         said.at("size").dump());
    if (kind != "decision")
      return "";
    return "decision " + decision_as_text(said, 40) + '\n';
  });
}

std::optional<std::uint64_t> revision_in_event(const std::string& line) {
  return read_response(line, [](const ordered_json& said) {
    const bool has_one = said.at("event") == "decision" && said.contains("revision");
    return has_one ? std::optional{said["revision"].get<std::uint64_t>()} : std::nullopt;
  });
}

std::string cluster_name_in(const std::string& status) {
  return read_response(
      status, [](const ordered_json& said) { return said.at("cluster").get<std::string>(); });
}

size_report size_report_in(const std::string& status) {
  return read_response(status, [](const ordered_json& said) {
    const auto& missing = said.at("resize_waits_for");
    return size_report{said.at("size").get<std::size_t>(), said.at("seats").get<std::size_t>(),
                       missing.is_null() ? "" : missing.get<std::string>()};
  });
}

listed_page read_listed_page(const std::string& body) {
  return read_response(body, [](const ordered_json& said) {
    listed_page page{.has_more = said.at("more").get<bool>()};
    for (const auto& each : said.at("decisions")) {
      page.last_revision = each.at("revision").get<std::uint64_t>();
      page.decisions.push_back({each.at("key").get<std::string>(),
                                each.contains("value")
                                    ? each["value"].get<std::string>()
                                    : from_base64(each.at("value_base64").get<std::string>()),
                                page.last_revision});
      page.as_json.push_back(each.dump());
      page.as_text += fmt::format("{}  {}\n", page.last_revision,
                                  decision_as_text(each, node_limits::key_bytes));
    }
    return page;
  });
}

} // namespace homonym
