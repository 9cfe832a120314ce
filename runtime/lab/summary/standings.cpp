#include <fmt/format.h>

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/summary/standings.hpp>

namespace homonym {
namespace {

std::string having(process_list heard) {
  std::ranges::sort(heard);
  return heard.empty() ? "" : "; has that of " + number_ranges(heard);
}

} // namespace

standings::standings(const run_header& header) : ids_(header.ids), all_(header.ids.size()) {
  if (const auto* consensus = find_algorithm(header.consensus)) {
    knows_the_phases_ =
        !consensus->is_plugged_in && std::ranges::count(consensus->branches, "adopt-ph0") > 0;
    uses_quorums_ = consensus->needs_class(detector_class::h_sigma);
    has_timer_ = consensus->takes_any_timing;
  }
}

void standings::observe(const event& happened) {
  if (happened.process == 0)
    return;
  auto& own = all_[happened.process];
  std::visit(
      overloaded{[&](const events::proposed& made) {
                   if (made.key.text.empty() && !own.est1)
                     own.est1 = made.proposal;
                 },
                 [&](const events::branched& taken) {
                   if (begins_a_round(taken.name) && own.est1)
                     own.in = std::max(own.in, phase{taken.round, message_kind::ph0});
                 },
                 [&](const events::broadcast& made) { take_broadcast(happened.process, made); },
                 [&](const events::delivered& copy) {
                   const auto found = sent_.find({copy.from, copy.serial});
                   if (found != sent_.end() && (std::get<1>(found->second) != message_kind::coord ||
                                                ids_[copy.from] == ids_[happened.process]))
                     own.heard[found->second].push_back(copy.from);
                 },
                 [&](const events::published& made) {
                   if (const auto* either = std::get_if<either_omega_output>(&made.output))
                     own.leader = chosen_in(*either);
                   else if (const auto of = class_of(made.output);
                            of == detector_class::h_omega || of == detector_class::a_omega)
                     own.leader = made.output;
                 },
                 [&](const events::decided& made) { own.has_decided |= made.key.text.empty(); },
                 [&](const events::crashed&) { own.is_crashed = true; },
                 [&](const events::restarted&) { own = {}; }, [](const auto&) {}},
      happened.what);
}

void standings::take_broadcast(process_number from, const events::broadcast& made) {
  const auto kind = kind_of(made.sent);
  if (!knows_the_phases_ || kind < message_kind::coord || kind > message_kind::ph2 ||
      !key_of(made.sent)->text.empty())
    return;
  auto& own = all_[from];
  std::visit(
      [&](const auto& body) {
        if constexpr (requires { body.est; }) {
          round_number sub_round = 0;
          if constexpr (requires { body.sub_round; })
            sub_round = body.sub_round;
          sent_[{from, made.serial}] = {body.round, kind, sub_round};
          if (made.resent)
            return;
          own.in = {body.round, std::max(kind, message_kind::ph0)};
          own.sub_round = sub_round;
          (kind == message_kind::ph2 ? own.est2 : own.est1) = body.est;
        }
      },
      made.sent);
}

std::string standings::estimate_of(process_number process) const {
  const auto& own = all_[process];
  if (!knows_the_phases_ || !own.est1 || own.has_decided)
    return "";
  const auto text = printable(own.est1->text);
  return own.in.second == message_kind::ph2 && own.est2 != own.est1
             ? fmt::format("{}, votes {}", text, own.est2 ? printable(own.est2->text) : "⊥")
             : text;
}

std::string standings::awaited_by(process_number process) const {
  const auto& own = all_[process];
  const auto [round, kind] = own.in;
  if (!knows_the_phases_ || own.has_decided || own.is_crashed)
    return "";
  if (!own.est1)
    return "a proposal";
  if (kind == message_kind::ph0)
    return awaited_in_opening(process);
  const auto heard = own.heard.find({round, kind, own.sub_round});
  return fmt::format("{} of a {}{}", name_of(kind), uses_quorums_ ? "quorum" : "majority",
                     having(heard != own.heard.end() ? heard->second : process_list{}));
}

std::string standings::awaited_in_opening(process_number process) const {
  const auto& own = all_[process];
  const auto* group = own.leader ? std::get_if<h_omega_output>(&*own.leader) : nullptr;
  const auto* timer = has_timer_ ? ", or its timer" : "";
  if (!own.leader || (group != nullptr && !group->h_leader))
    return std::string{"a leader"} + timer;
  if (group == nullptr || group->h_leader != ids_[process])
    return std::string{"a PH0"} + timer;
  const auto heard = own.heard.find({own.in.first, message_kind::coord, 0});
  return fmt::format("COORD of {}{}{}", describe(ids_[process], group->h_multiplicity), timer,
                     having(heard != own.heard.end() ? heard->second : process_list{}));
}

bool standings::can_matter(const message& sent, process_number to) const {
  const auto& own = all_[to];
  const auto* key = key_of(sent);
  if (key == nullptr || !key->text.empty())
    return true;
  const auto round = round_of(sent);
  if (own.has_decided || !knows_the_phases_ || !round || !own.est1 || has_timer_)
    return !own.has_decided;
  // Under quorums, a COORD of a later round ends Phase 2, whoever has sent it.
  const auto* opening = std::get_if<msg::coord>(&sent);
  if (opening != nullptr && opening->id != ids_[to])
    return uses_quorums_ && *round > own.in.first;
  return phase{*round, std::max(kind_of(sent), message_kind::ph0)} >= own.in;
}

} // namespace homonym
