#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/summary/story.hpp>

namespace homonym {
namespace {

constexpr std::size_t opening_entries = 16;
constexpr std::size_t closing_entries = 16;
constexpr std::size_t most_rival_views = 3;

std::pair<std::string, std::string> phrase_view(const detector_output& output) {
  if (const auto* either = std::get_if<either_omega_output>(&output))
    return phrase_view(chosen_in(*either).value_or(h_omega_output{}));
  if (const auto* group = std::get_if<h_omega_output>(&output)) {
    if (!group->h_leader)
      return {"follow", "no leader"};
    return {"follow",
            (group->h_multiplicity == 1 ? "leader " : "leader group ") + describe(output)};
  }
  if (const auto* claim = std::get_if<a_omega_output>(&output))
    return {claim->a_leader ? "claim" : "waive", "the lead"};
  if (std::holds_alternative<omega_output>(output))
    return {"follow", "leader " + describe(output)};
  return {std::holds_alternative<ap_output>(output) ? "count" : "trust", describe(output)};
}

template <class Cut>
std::string phrase_cut(const Cut& cut) {
  constexpr std::size_t most_groups = 4;
  std::string text;
  for (std::size_t group = 0; group < std::min(most_groups, cut.groups.size()); ++group) {
    const auto* divider = group == 0 ? "" : group == 1 && cut.one_way ? " cannot reach " : " | ";
    text += divider + number_ranges(cut.groups[group]);
  }
  return text + (cut.groups.size() > most_groups ? " | …" : "");
}

} // namespace

story::story(process_number count, const std::map<detector_class, layer_index>& highest_layers)
    : views_(count) {
  using enum detector_class;
  for (const auto of : {h_omega, omega, a_omega, either_omega, hp, ap, sigma})
    if (const auto layer = highest_layers.find(of); layer != highest_layers.end() && !followed_)
      followed_ = *layer;
}

void story::observe(const event& happened) {
  const auto time = happened.time;
  const auto process = happened.process;
  const auto leave_view = [&] {
    if (views_[process] && --view_counts_[views_[process]->verb + views_[process]->rest] == 0)
      view_counts_.erase(views_[process]->verb + views_[process]->rest);
    views_[process].reset();
  };
  const auto begin_life = [&](const char* verb) {
    tell(time, process, verb);
    leave_view();
    views_[process] = view{};
    ++view_counts_[""];
  };
  std::visit(
      overloaded{
          [&](const events::started&) { begin_life("start"); },
          [&](const events::restarted&) { begin_life("restart"); },
          [&](const events::published& what) {
            if (followed_ != std::pair{class_of(what.output), what.layer})
              return;
            leave_view();
            change_view(time, process, what.output);
          },
          [&](const events::decided& what) {
            tell(time, process, "decide",
                 in_quotes(what.decision.text) + (what.key.text.empty()
                                                      ? fmt::format(" in round {}", what.round)
                                                      : " for " + in_quotes(what.key.text)));
          },
          [&](const events::crashed& what) {
            tell(time, process, "crash",
                 what.during.empty()
                     ? ""
                     : fmt::format("while broadcasting {}, which reaches {}",
                                   printable(what.during), name_processes(what.reaches)));
            if (views_[process] && !views_[process]->told)
              --untold_changes_;
            leave_view();
          },
          [&](const events::paused&) { tell(time, process, "pause"); },
          [&](const events::resumed&) { tell(time, process, "resume"); },
          [&](const events::partitioned& cut) { tell(time, 0, "partition:", phrase_cut(cut)); },
          [&](const events::healed& cut) { tell(time, 0, "partition heals:", phrase_cut(cut)); },
          [&](const events::stabilized&) { tell(time, 0, "the network stabilizes"); },
          [](const auto&) {},
      },
      happened.what);
}

void story::tell(duration time, process_number process, std::string verb, std::string rest) {
  // A decision joins an earlier one of its kind across changes of view. Other news joins only the
  // line just before it.
  const bool is_decision = verb == "decide";
  for (auto earlier = entries_.rbegin(); process != 0 && earlier != entries_.rend(); ++earlier) {
    const auto place = std::ranges::lower_bound(earlier->who, process);
    const bool repeated = place != earlier->who.end() && *place == process;
    if (earlier->verb == verb && earlier->rest == rest && !repeated &&
        (is_decision || untold_changes_ == 0 || earlier->last == time)) {
      earlier->who.insert(place, process);
      earlier->last = time;
      return;
    }
    if (!is_decision || earlier->verb != verb)
      break;
  }
  tell_views();
  append({time, time, process == 0 ? process_list{} : process_list{process}, std::move(verb),
          std::move(rest)});
}

void story::change_view(duration time, process_number process, const detector_output& output) {
  auto [verb, rest] = phrase_view(output);
  ++view_counts_[verb + rest];
  views_[process] = {std::move(verb), std::move(rest), time, false};
  if (untold_changes_++ == 0)
    first_untold_change_ = time;
  // Those who have started so far are not everybody while others start at the same moment.
  const bool still_starting =
      !entries_.empty() && entries_.back().verb == "start" && entries_.back().last == time;
  if (view_counts_.size() == 1 && !still_starting)
    tell_views();
}

void story::tell_views() {
  if (untold_changes_ == 0)
    return;
  std::map<std::string, entry> grouped;
  for (process_number process = 1; process <= views_.size(); ++process) {
    auto& held = views_[process];
    if (!held || std::exchange(held->told, true))
      continue;
    const entry fresh{held->since, held->since, {}, held->verb, held->rest};
    auto& group = grouped.try_emplace(held->verb + held->rest, fresh).first->second;
    group.first = std::min(group.first, held->since);
    group.last = std::max(group.last, held->since);
    group.who.push_back(process);
  }
  std::vector<entry> groups;
  for (auto& [text, group] : grouped)
    groups.push_back(std::move(group));
  std::ranges::stable_sort(groups, std::greater{}, [](const entry& e) { return e.who.size(); });
  groups.resize(std::min(groups.size(), most_rival_views));
  std::ranges::stable_sort(groups, {}, &entry::first);

  auto passing = std::exchange(untold_changes_, 0);
  for (const auto& group : groups)
    passing -= group.who.size();
  if (passing > 0)
    append({first_untold_change_,
            first_untold_change_,
            {},
            "the detector wavers:",
            counted(passing, "passing view")});
  for (auto& group : groups)
    append(std::move(group));
}

void story::append(entry added) {
  entries_.push_back(std::move(added));
  if (entries_.size() <= opening_entries + closing_entries)
    return;
  // Decisions are the last to go.
  const auto oldest = entries_.begin() + opening_entries;
  const auto spare =
      std::find_if(oldest, entries_.end(), [](const entry& each) { return each.verb != "decide"; });
  entries_.erase(spare != entries_.end() ? spare : oldest);
  ++omitted_;
}

std::vector<story_line> story::lines() const {
  auto whole = *this;
  whole.tell_views();
  std::vector<story_line> told;
  for (const auto& [first, last, who, verb, rest] : whole.entries_) {
    if (told.size() == opening_entries && whole.omitted_ > 0)
      told.push_back({told.back().time, fmt::format("… {} left out; a trace has them all",
                                                    counted(whole.omitted_, "line"))});
    auto text = who.empty() ? verb : name_processes(who) + " " + verb;
    if (who.size() == 1)
      text += verb.ends_with("sh") ? "es" : "s";
    if (!rest.empty())
      text += " " + rest;
    if (rounded_duration(last) != rounded_duration(first))
      text += fmt::format(" (by {})", rounded_duration(last));
    told.push_back({first, std::move(text)});
  }
  return told;
}

} // namespace homonym
