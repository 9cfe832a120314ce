#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/report/report.hpp>
#include <homonym/internal/runtime/lab/summary/message_text.hpp>
#include <homonym/internal/runtime/lab/summary/verdict_json.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {
namespace {

// Made by the build from page.html, page.css and the scripts beside this file.
#include "report_page.inc"

json message_fields(const events::broadcast& what) {
  const auto& sent = what.sent;
  json fields{{"type", printable(type_name_of(sent))},
              {"consensus", belongs_to_consensus(kind_of(sent))},
              {"resent", what.resent}};
  if (const auto round = round_of(sent))
    fields["round"] = *round;
  if (const auto* key = key_of(sent); key != nullptr && !key->text.empty())
    fields["key"] = printable(key->text);
  if (plugin_part_of(sent) != nullptr)
    fields["fields"] = fields_as_text(sent);
  std::visit(
      [&fields](const auto& body) {
        if constexpr (requires { body.est; })
          fields["value"] = estimate{body.est} ? printable(estimate { body.est } -> text) : "⊥";
        if constexpr (requires { body.decided; })
          fields["value"] = printable(body.decided.text);
        if constexpr (requires { body.sub_round; })
          fields["subRound"] = body.sub_round;
      },
      sent);
  return fields;
}

std::string groups_text(const std::vector<process_list>& groups) {
  std::vector<std::string> parts(std::min<std::size_t>(groups.size(), 8));
  std::transform(groups.begin(), groups.begin() + std::ssize(parts), parts.begin(), number_ranges);
  return fmt::format("{}", fmt::join(parts, " | "));
}

} // namespace

bool report_recorder::afford(budget& from, const event& happened) {
  if (from.left == 0) {
    from.spent_at = from.spent_at.value_or(happened.time);
    return false;
  }
  --from.left;
  kept_.push_back(happened);
  return true;
}

void report_recorder::observe(const event& happened) {
  const auto place = kept_.size();
  keep_if_wanted(happened);
  if (processes_ > most_lanes_with_messages || !standings_.knows_the_phases() ||
      consensus_.left == 0)
    return;
  standings_.observe(happened);
  if (kept_.size() > place && happened.process != 0)
    waits_[place] = {standings_.estimate_of(happened.process),
                     standings_.awaited_by(happened.process)};
}

void report_recorder::keep_if_wanted(const event& happened) {
  if (happened.process > most_lanes)
    return;
  const bool draws_messages = processes_ <= most_lanes_with_messages;
  const auto budget_for = [this](const message& sent) -> budget& {
    return belongs_to_consensus(kind_of(sent)) ? consensus_ : detectors_;
  };
  const auto take_copy = [&](const auto& copy) {
    if (const auto sent = broadcasts_.find({copy.from, copy.serial}); sent != broadcasts_.end())
      afford(budget_for(std::get<events::broadcast>(kept_[sent->second].what).sent), happened);
  };
  std::visit(overloaded{
                 [&](const events::broadcast& what) {
                   // A process's own votes show its phases, even where no message is drawn.
                   const bool shows_phase =
                       belongs_to_consensus(kind_of(what.sent)) && !what.resent;
                   if ((draws_messages || shows_phase) && afford(budget_for(what.sent), happened) &&
                       draws_messages)
                     broadcasts_[{happened.process, what.serial}] = kept_.size() - 1;
                 },
                 [&](const events::delivered& copy) { take_copy(copy); },
                 [&](const events::lost& copy) { take_copy(copy); },
                 [&](const events::published&) { afford(detectors_, happened); },
                 [&](const events::state_reached&) { afford(states_, happened); },
                 [](const events::branched&) {},
                 [](const events::assumption_broken&) {},
                 [&](const auto&) { afford(others_, happened); },
             },
             happened.what);
}

std::vector<std::string> report_recorder::omissions() const {
  std::vector<std::string> said;
  if (processes_ > most_lanes)
    said.push_back(
        fmt::format("Only the first {} of {} processes have a lane.", most_lanes, processes_));
  if (processes_ > most_lanes_with_messages)
    said.push_back(fmt::format("With more than {} processes, single messages are not drawn.",
                               most_lanes_with_messages));
  for (const auto& [of, what] : {std::pair{&consensus_, "Consensus messages"},
                                 {&detectors_, "Detectors' messages and outputs"},
                                 {&states_, "The states of plug-ins"},
                                 {&others_, "Faults and decisions"}})
    if (of->spent_at)
      said.push_back(
          fmt::format("{} are left out from {} on.", what, rounded_duration(*of->spent_at)));
  return said;
}

std::string report_recorder::page(const run_result& result) const {
  auto shown = json::array();
  for (const auto& happened : kept_) {
    const auto copy_fields = [this](const auto& copy) {
      return json{{"of", broadcasts_.at({copy.from, copy.serial})}};
    };
    auto item = std::visit(
        overloaded{
            [](const events::broadcast& what) { return message_fields(what); },
            [&](const events::delivered& copy) { return copy_fields(copy); },
            [&](const events::lost& copy) { return copy_fields(copy); },
            [](const events::published& what) {
              return json{{"layer", what.layer},
                          {"class", symbol_of(class_of(what.output))},
                          {"value", describe_in_full(what.output)}};
            },
            [&](const events::state_reached& what) {
              return json{
                  {"type", printable(result.summary.header().name_of_layer(what.layer), 64)},
                  {"value", printable(what.state.text, 600)}};
            },
            [](const events::proposed& what) {
              return json{{"value", printable(what.proposal.text)},
                          {"key", printable(what.key.text)}};
            },
            [](const events::decided& what) {
              return json{{"value", printable(what.decision.text)},
                          {"key", printable(what.key.text)}};
            },
            [](const events::crashed& what) {
              return json{{"type", printable(what.during)}};
            },
            [](const events::partitioned& cut) {
              return json{{"value", groups_text(cut.groups)}};
            },
            [](const events::healed& cut) {
              return json{{"value", groups_text(cut.groups)}};
            },
            [](const auto&) { return json::object(); },
        },
        happened.what);
    item["t"] = in_milliseconds(happened.time);
    item["p"] = happened.process;
    item["kind"] = event_names.at(happened.what.index());
    if (const auto waits = waits_.find(shown.size()); waits != waits_.end())
      item.update({{"estimate", waits->second.first}, {"waitsFor", waits->second.second}});
    shown.push_back(std::move(item));
  }
  json data{{"result", verdict_json(result)},
            {"ids", json::array()},
            {"story", json::array()},
            {"omissions", omissions()},
            {"events", std::move(shown)}};
  for (process_number process = 1; process <= std::min(processes_, most_lanes); ++process)
    data["ids"].push_back(printable(result.summary.header().ids[process].text));
  for (const auto& [time, text] : result.summary.story_lines())
    data["story"].push_back(json::array({rounded_duration(time), text}));

  // With no "<" in it, nothing in the data can end its element.
  std::string escaped;
  for (const char c : data.dump())
    escaped += c == '<' ? "\\u003c" : std::string{c};
  std::string whole{report_page};
  constexpr std::string_view slot = "{{data}}";
  return whole.replace(whole.find(slot), slot.size(), escaped);
}

} // namespace homonym
