#include <charconv>

#include <fmt/format.h>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/explore/in_parallel.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/lab/sweep/sweep.hpp>

namespace homonym {
namespace {

using wanted_values = std::array<std::optional<std::int64_t>, 4>;

/// The file's own identifiers and values come first, and further ones are made up.
void repopulate(world& plan, std::size_t count, std::optional<std::size_t> wanted_identifiers) {
  if (!plan.crashes.empty() || !plan.pauses.empty() || !plan.partitions.empty() ||
      !plan.links.empty())
    throw input_error{"faults and link rules name processes by number, so the processes cannot be "
                      "varied under them; remove them, and vary crashes instead"};
  const auto is_special = [](const process_plan& each) { return each != process_plan{each.id}; };
  const auto is_named_or_late = [](const proposal_plan& each) {
    return !each.key.text.empty() || each.at != duration{};
  };
  if (std::ranges::any_of(plan.processes, is_special) ||
      std::ranges::any_of(plan.proposals, is_named_or_late) ||
      plan.settings.alpha != plan.processes.size() / 2 + 1)
    throw input_error{"alpha, start times, speeds and named or late proposals would be lost when "
                      "the processes are varied; remove them"};
  std::vector<identifier> names;
  for (const auto& [id, times] : std::exchange(plan.settings.membership, {}))
    names.push_back(id);
  const bool were_unique = names.size() == plan.processes.size() && names.size() > 1;
  const auto identifiers =
      std::min(count, wanted_identifiers.value_or(were_unique ? count : names.size()));
  for (std::size_t made = 1; names.size() < identifiers; ++made)
    if (const identifier name{fmt::format("n{}", made)}; std::ranges::count(names, name) == 0)
      names.push_back(name);
  const auto proposals = std::exchange(plan.proposals, {});
  plan.processes = {};
  for (process_number process = 1; process <= count; ++process) {
    plan.processes.push_back({names[(process - 1) % identifiers]});
    plan.settings.membership.add(plan.processes[process].id);
    plan.proposals.push_back({process, process <= proposals.size()
                                           ? proposals[process - 1].proposed
                                           : value{fmt::format("v{}", process)}});
  }
  plan.settings.alpha = count / 2 + 1;
}

scenario at_point(scenario varied, const wanted_values& wanted) {
  const auto& [processes, identifiers, crashes, gst] = wanted;
  auto& plan = varied.plan;
  if (const auto count = processes.value_or(plan.processes.size()); identifiers > count)
    throw input_error{
        fmt::format("--vary: {} identifiers among {} processes", identifiers.value_or(0), count)};
  if (processes || identifiers)
    repopulate(plan, static_cast<std::size_t>(processes.value_or(plan.processes.size())),
               identifiers);
  if (crashes > plan.processes.size())
    throw input_error{fmt::format("--vary: {} crashes among {} processes", crashes.value_or(0),
                                  plan.processes.size())};
  if (gst) {
    auto& network = plan.network;
    if (network.stabilizes_at == duration{})
      network.early_delay = {network.delay.least,
                             std::min(longest_duration, 80 * network.delay.greatest)};
    network.stabilizes_at = duration{*gst};
    plan.until = std::min(longest_duration, plan.until + network.stabilizes_at);
    for (auto& oracle : plan.oracles)
      if (oracle.script.empty())
        oracle.stabilizes_at = network.stabilizes_at;
  }
  // Reading it back refuses a stack that no longer fits.
  return parse_scenario(to_toml(varied), "the varied scenario");
}

/// Random processes, at random moments before a calm run would have decided.
void add_crashes(world& plan, std::int64_t count) {
  random_source random{~plan.seed};
  process_list victims;
  for (process_number process = 1; process <= plan.processes.size(); ++process)
    victims.push_back(process);
  random.shuffle(victims);
  victims.resize(static_cast<std::size_t>(count));
  const auto span =
      (plan.oracles.empty() ? plan.settings.period : duration{}) + 2 * plan.network.delay.greatest;
  for (const auto victim : victims)
    plan.crashes.push_back({victim, random.between(duration{}, span)});
}

class decision_meter final : public observer {
public:
  explicit decision_meter(sweep_row& row) : row_(row) {}

  bool wants_traffic() const override { return true; }

  void observe(const event& happened) override {
    deliveries_ += std::holds_alternative<events::delivered>(happened.what) ? 1 : 0;
    if (const auto* decided = std::get_if<events::decided>(&happened.what)) {
      row_.rounds = std::max(row_.rounds.value_or(0), decided->round);
      row_.messages = deliveries_;
      row_.time_to_decide = happened.time;
      row_.decided = decided->decision.text.str();
    }
  }

private:
  sweep_row& row_;
  std::uint64_t deliveries_ = 0;
};

sweep_row measure(const scenario& measured, std::vector<std::int64_t> point) {
  const auto& plan = measured.plan;
  sweep_row row{std::move(point),
                {plan.processes.size(),
                 static_cast<std::int64_t>(plan.settings.membership.distinct()),
                 std::ssize(plan.crashes), plan.network.stabilizes_at.count()},
                plan.seed};
  decision_meter meter{row};
  const auto judged = run_scenario(measured, {.observers = {&meter}});
  if (judged.of("termination").status != verdict::holds)
    row = {row.point, row.parameters, row.seed};
  row.overall = judged.overall;
  return row;
}

} // namespace

sweep_axis sweep_axis::parse(std::string_view text) {
  const auto equals = std::min(text.size(), text.find('='));
  const auto* name = std::ranges::find(sweep_parameter_names, lower_case(text.substr(0, equals)));
  if (name == sweep_parameter_names.end() || equals == text.size())
    throw input_error{fmt::format("--vary {}: write NAME=VALUE,VALUE; for the name, {}",
                                  in_quotes(text),
                                  suggest(text.substr(0, equals), sweep_parameter_names))};
  sweep_axis axis{static_cast<sweep_parameter>(name - sweep_parameter_names.begin())};
  const std::int64_t least = axis.parameter == sweep_parameter::crashes ? 0 : 1;
  for (const auto& word : split_at(text.substr(equals + 1), ',')) {
    auto& held = axis.values.emplace_back(-1);
    const auto* end = word.data() + word.size();
    if (axis.parameter == sweep_parameter::gst)
      held = duration_flag("--vary gst", word).count();
    else if (std::from_chars(word.data(), end, held).ptr != end || held < least ||
             std::cmp_greater(held, scenario_limits::processes))
      throw input_error{fmt::format("--vary {}: {} is not a whole number from {} to {}", *name,
                                    in_quotes(word), least, scenario_limits::processes)};
  }
  return axis;
}

std::string sweep_axis::show(std::int64_t held) const {
  return parameter == sweep_parameter::gst ? exact_duration(duration{held}) : std::to_string(held);
}

std::vector<sweep_row> sweep(const scenario& base, const std::vector<sweep_axis>& axes,
                             std::uint64_t runs, unsigned jobs,
                             const std::function<bool(std::uint64_t, std::uint64_t)>& interrupt) {
  if (base.plan.consensus() == nullptr)
    throw input_error{
        "a sweep measures decisions, so it needs a consensus; set algorithm.consensus"};
  std::uint64_t points = 1;
  for (const auto& axis : axes) {
    points *= axis.values.size();
    if (std::ranges::count(axes, axis.parameter, &sweep_axis::parameter) > 1)
      throw input_error{"--vary names one parameter twice; put its values in one list"};
    if (runs > most_sweep_runs / points)
      throw input_error{"that is more than the limit of " + counted(most_sweep_runs, "run")};
  }
  const auto locate = [&axes](std::uint64_t index) {
    std::pair<std::vector<std::int64_t>, wanted_values> located{
        std::vector<std::int64_t>(axes.size()), {}};
    for (auto axis = axes.size(); axis-- > 0; index /= axes[axis].values.size())
      located.second.at(static_cast<std::size_t>(axes[axis].parameter)) = located.first[axis] =
          axes[axis].values[index % axes[axis].values.size()];
    return located;
  };
  for (std::uint64_t point = 0; point < points; ++point)
    at_point(base, locate(point).second); // So that a bad point fails before the long wait.

  std::vector<sweep_row> rows;
  in_parallel(points * runs, jobs, [&](std::uint64_t index) {
    auto [point, wanted] = locate(index / runs);
    auto measured = at_point(base, wanted);
    measured.plan.seed += index % runs;
    add_crashes(measured.plan,
                wanted.at(static_cast<std::size_t>(sweep_parameter::crashes)).value_or(0));
    return [&, row = measure(measured, std::move(point))] {
      rows.push_back(row);
      return !interrupt(rows.size(), points * runs);
    };
  });
  return rows;
}

} // namespace homonym
