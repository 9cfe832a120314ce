#include <algorithm>
#include <set>

#include <homonym/internal/runtime/lab/explore/simplifications.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

template <class T>
bool erase_some(std::vector<T>& items, std::size_t choice, std::size_t length = 1) {
  if (choice * length >= items.size())
    return false;
  const auto first = items.begin() + static_cast<std::ptrdiff_t>(choice * length);
  items.erase(first, first + std::min(static_cast<std::ptrdiff_t>(length), items.end() - first));
  return true;
}

template <class T>
simplification drop_from(std::vector<T> world::*items, std::size_t length = 1) {
  return [=](world& plan, std::size_t choice) { return erase_some(plan.*items, choice, length); };
}

/// Applies `change` to the `choice`-th link rule.
simplification change_rule(const std::function<void(link_rule&)>& change) {
  return [change](world& plan, std::size_t choice) {
    if (choice < plan.links.size())
      change(plan.links[choice]);
    return choice < plan.links.size();
  };
}

/// Applies `change` to the `choice`-th line of all scripts together.
simplification
change_line(const std::function<void(std::vector<scripted_output>&, std::size_t)>& change) {
  return [change](world& plan, std::size_t choice) {
    for (auto& oracle : plan.oracles) {
      if (choice < oracle.script.size()) {
        change(oracle.script, choice);
        std::ranges::stable_sort(oracle.script, {}, &scripted_output::at);
        // Without its script, an oracle would go back to being random.
        if (oracle.script.empty())
          oracle.stabilizes_at = {};
        return true;
      }
      choice -= oracle.script.size();
    }
    return false;
  };
}

bool calm_network(world& plan, std::size_t choice) {
  auto& network = plan.network;
  if (choice == 0)
    network.stabilizes_at = {};
  if (choice == 1)
    network.duplicate = 0;
  if (choice == 2)
    network.timing = timing_model::partially_synchronous;
  if (choice == 3)
    for (auto& process : plan.processes)
      process = {process.id};
  return choice < 4;
}

bool propose_at_once(world& plan, std::size_t choice) {
  for (auto& each : plan.proposals)
    if (each.at > duration{} && plan.consensus()->is_plugged_in && choice-- == 0)
      return std::exchange(each.at, {}) > duration{};
  return false;
}

/// Takes one label, and its quorum, out of every script.
bool drop_label(world& plan, std::size_t choice) {
  std::set<label> names;
  std::vector<h_sigma_output*> outputs;
  for (auto& oracle : plan.oracles)
    for (auto& line : oracle.script)
      if (auto* output = std::get_if<h_sigma_output>(&line.output))
        outputs.push_back(output);
  for (const auto* output : outputs) {
    const auto& held = std::get<std::vector<label>>(output->h_labels.held());
    names.insert(held.begin(), held.end());
  }
  if (choice >= names.size())
    return false;
  const auto& gone = *std::next(names.begin(), static_cast<std::ptrdiff_t>(choice));
  for (auto* output : outputs) {
    std::erase_if(output->h_quora, [&gone](const h_quorum& each) { return each.name == gone; });
    auto held = std::get<std::vector<label>>(output->h_labels.held());
    std::erase(held, gone);
    output->h_labels = label_set{std::move(held)};
  }
  return true;
}

/// A whole link, or one type of message on it, that is slow saves the deliveries that do not
/// matter.
bool slow_down_link(world& plan, std::size_t choice) {
  const auto n = plan.processes.size();
  if (plan.consensus() == nullptr)
    return false;
  const auto types = plan.consensus()->selectors();
  if (choice >= std::size_t{n} * n * (types.size() + 1))
    return false;
  link_rule rule{.from = {static_cast<process_number>(1 + choice % n)},
                 .to = {static_cast<process_number>(1 + choice / n % n)},
                 .delay = delay_range{2s, 2s}};
  if (const auto kind = choice / n / n; kind > 0)
    rule.only_kind = types[kind - 1];
  std::erase_if(plan.links, [&rule](const link_rule& other) {
    return other.from == rule.from && other.to == rule.to &&
           (!rule.only_kind || other.only_kind == rule.only_kind);
  });
  plan.links.push_back(rule);
  return true;
}

} // namespace

bool drop_process(world& plan, std::size_t choice) {
  const auto count = plan.processes.size();
  if (choice >= count || count == 1 || !plan.moves.empty())
    return false;
  const auto gone = static_cast<process_number>(count - choice);
  // Each of these renumbers, and returns whether what it was given is left without a process.
  const auto loses = [gone](process_number& process) {
    const bool is_gone = process == gone;
    process -= process > gone ? 1 : 0;
    return is_gone;
  };
  const auto empties = [&loses](process_list& listed) {
    process_list kept;
    for (auto process : listed)
      if (!loses(process))
        kept.push_back(process);
    return !std::exchange(listed, kept).empty() && kept.empty();
  };
  const auto sift = [](auto& items, const auto& goes) {
    for (auto& item : std::exchange(items, {}))
      if (!goes(item))
        items.push_back(std::move(item));
  };
  sift(plan.proposals, [&](auto& each) { return loses(each.process); });
  sift(plan.pauses, [&](auto& each) { return loses(each.process); });
  sift(plan.crashes, [&](auto& each) {
    if (each.reaches)
      empties(*each.reaches);
    return loses(each.process);
  });
  sift(plan.links, [&](auto& each) { return empties(each.from) || empties(each.to); });
  sift(plan.partitions, [&](auto& each) {
    sift(each.groups, empties);
    return each.groups.size() < 2;
  });
  for (auto& oracle : plan.oracles)
    sift(oracle.script, [&](auto& line) { return empties(line.processes); });

  const auto before = std::exchange(plan.processes, {});
  plan.settings.membership = {};
  for (process_number process = 1; process <= count; ++process) {
    if (process != gone) {
      plan.processes.push_back(before[process]);
      plan.settings.membership.add(before[process].id);
    }
  }
  if (plan.settings.alpha == count / 2 + 1)
    plan.settings.alpha = (count - 1) / 2 + 1;
  return true;
}

std::vector<simplification> broad_simplifications() {
  return {drop_process,
          propose_at_once,
          drop_from(&world::crashes),
          drop_from(&world::pauses),
          drop_from(&world::partitions),
          calm_network,
          drop_from(&world::links, 4),
          drop_from(&world::links)};
}

std::vector<simplification> fine_simplifications() {
  std::vector<simplification> all{drop_from(&world::crashes), calm_network, drop_label};
  all.push_back(change_line([](auto& script, std::size_t line) { erase_some(script, line); }));
  // What a process ends up with, given to it from the start.
  all.push_back(change_line([](auto& script, std::size_t line) {
    auto moved = script[line];
    std::erase_if(script, [&](const auto& each) {
      return each.processes == moved.processes && each.at <= moved.at;
    });
    moved.at = {};
    script.push_back(std::move(moved));
  }));
  for (const std::size_t length : {32U, 8U, 2U, 1U})
    all.push_back(drop_from(&world::links, length));
  all.push_back(change_rule([](link_rule& rule) { rule.again_after.reset(); }));
  all.push_back(change_rule([](link_rule& rule) { rule.active = {}; }));
  all.push_back(change_rule([](link_rule& rule) { rule.only_round.reset(); }));
  all.push_back(change_rule([](link_rule& rule) { rule.from.clear(); }));
  all.push_back(change_rule([](link_rule& rule) { rule.to.clear(); }));
  for (const duration delay : {2000ms, 2ms, 5ms})
    all.push_back(change_rule([delay](link_rule& rule) { rule.delay = {delay, delay}; }));
  all.emplace_back(slow_down_link);
  return all;
}

} // namespace homonym
