#include <algorithm>
#include <map>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/lab/explore/pinning.hpp>

namespace homonym {
namespace {

constexpr duration one_step = std::chrono::milliseconds{1};

class pinner {
public:
  pinner(world& plan, std::size_t events)
      : plan_(plan), slow_(std::chrono::seconds{2 * (1 + events / 1000)}),
        started_at_(plan.processes.size()), sent_(plan.processes.size()) {
    plan.network = {.delay = {one_step, one_step},
                    .reliable = plan.network.reliable,
                    .resend_after = 4 * slow_};
    plan.until = 30 * slow_;
    plan.links.clear();
    plan.crashes.clear();
    plan.pauses.clear();
    plan.partitions.clear();
    for (auto& process : plan.processes)
      process = {process.id, slow_};
    for (auto& oracle : plan.oracles)
      oracle = {oracle.layer, gives_quorums(oracle) ? never : slow_ / 2};
  }

  void take(const event& happened) {
    const auto process = happened.process;
    std::visit(overloaded{
                   [&](const events::started&) {
                     started_at_[process] = happened.time;
                     plan_.processes[process].start = happened.time == duration{} ? now_ : step();
                   },
                   [&](const events::broadcast& what) { take_broadcast(process, what); },
                   [&](const events::delivered& what) {
                     auto& original = sent_[what.from][original_of_.at({what.from, what.serial})];
                     original.arrivals[process].push_back(step());
                   },
                   [&](const events::published& what) {
                     if (auto* oracle = oracle_at(what.layer))
                       oracle->script.push_back(
                           {happened.time == started_at_[process] ? now_ : step(),
                            {process},
                            what.output});
                   },
                   [&](const events::crashed& what) { take_crash(process, what); },
                   [](const auto&) {},
               },
               happened.what);
  }

  /// A quorum detector has to go on as it did, or it would not be live.
  void take_later(const event& happened) {
    const auto* what = std::get_if<events::published>(&happened.what);
    auto* oracle = what != nullptr ? oracle_at(what->layer) : nullptr;
    if (oracle != nullptr && gives_quorums(*oracle))
      oracle->script.push_back({slow_ / 2, {happened.process}, what->output});
  }

  void write_rules() {
    for (process_number from = 1; from <= sent_.size(); ++from) {
      for (auto each = sent_[from].begin(); each != sent_[from].end(); ++each) {
        link_rule rule{{from}, {}, message_selector::of(each->body), round_of(each->body)};
        // Sub-rounds and keys look alike to a rule, so they are told apart by time.
        if (std::any_of(sent_[from].begin(), each, [&rule](const sending& earlier) {
              return rule.only_kind->selects(earlier.body) &&
                     round_of(earlier.body) == rule.only_round;
            }))
          rule.active.from = each->at;
        for (process_number to = 1; to <= sent_.size(); ++to) {
          const auto& arrivals = each->arrivals[to];
          const auto delay = arrivals.empty() ? slow_ : arrivals.front() - each->at;
          rule.to = {to};
          rule.delay = {delay, delay};
          rule.again_after =
              arrivals.size() > 1 ? std::optional{arrivals[1] - arrivals[0]} : std::nullopt;
          plan_.links.push_back(rule);
        }
      }
    }
  }

private:
  struct sending {
    message body;
    duration at{};
    per_process<std::vector<duration>> arrivals;
  };

  duration step() { return now_ += one_step; }

  bool gives_quorums(const oracle_plan& oracle) const {
    return is_about_quorums(plan_.stack[oracle.layer]->gives.front());
  }

  oracle_plan* oracle_at(layer_index layer) {
    const auto found = std::ranges::find(plan_.oracles, layer, &oracle_plan::layer);
    return found != plan_.oracles.end() ? &*found : nullptr;
  }

  /// A message that had to be sent again becomes one that was merely slow.
  void take_broadcast(process_number from, const events::broadcast& what) {
    auto& earlier = sent_[from];
    const auto original = std::ranges::find(earlier, what.sent, &sending::body);
    original_of_[{from, what.serial}] = static_cast<std::size_t>(original - earlier.begin());
    if (original == earlier.end())
      earlier.push_back({what.sent, now_, per_process<std::vector<duration>>{sent_.size()}});
  }

  void take_crash(process_number process, const events::crashed& what) {
    if (what.during.empty()) {
      plan_.crashes.push_back({process, step()});
      return;
    }
    const auto& last = sent_[process].back().body;
    plan_.crashes.push_back(
        {process, now_, message_selector::of(last), round_of(last).value_or(0), what.reaches});
  }

  world& plan_;
  duration slow_;
  duration now_{};
  per_process<duration> started_at_;
  per_process<std::vector<sending>> sent_;
  std::map<std::pair<process_number, std::uint64_t>, std::size_t> original_of_;
};

} // namespace

bool can_be_pinned(const world& plan) {
  return plan.moves.empty() && !plan.has_restarts() &&
         plan.storage.sync_delay.greatest == duration{} &&
         std::ranges::all_of(plan.proposals,
                             [](const auto& each) { return each.at == duration{}; }) &&
         std::ranges::all_of(plan.stack, [](const catalog_entry* layer) {
           return layer->role == algorithm_role::consensus || layer->sends.empty();
         });
}

scenario pinned(const scenario& base, std::span<const event> schedule, duration until) {
  auto result = base;
  pinner pins{result.plan, schedule.size()};
  for (const auto& happened : schedule)
    happened.time <= until ? pins.take(happened) : pins.take_later(happened);
  pins.write_rules();
  return result;
}

} // namespace homonym
