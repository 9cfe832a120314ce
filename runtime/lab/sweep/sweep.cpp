#include <charconv>
#include <cmath>
#include <map>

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

std::optional<duration> time_to_settle_in(const judgement& judged) {
  std::optional<duration> last;
  for (const auto& each : judged.findings) {
    if (!each.detector.empty() && each.status != verdict::holds)
      return std::nullopt;
    if (!each.detector.empty())
      last = std::max(last, each.since);
  }
  return last;
}

sweep_row measure(const scenario& measured, std::vector<std::size_t> point) {
  const auto& plan = measured.plan;
  sweep_row row{std::move(point),
                {plan.processes.size(),
                 static_cast<std::int64_t>(plan.settings.membership.distinct()),
                 std::ssize(plan.crashes), plan.network.stabilizes_at.count()},
                plan.seed};
  decision_meter meter{row};
  const auto judged = run_scenario(measured, {.observers = {&meter}});
  if (plan.consensus() == nullptr || judged.of("termination").status != verdict::holds)
    row = {row.point, row.parameters, row.seed};
  row.overall = judged.overall;
  if (const auto* violation = judged.first_violation())
    row.violated = violation->property;
  row.has_consensus = plan.consensus() != nullptr;
  row.time_to_settle = time_to_settle_in(judged);
  return row;
}

/// Commas within brackets or quotes belong to their value.
std::vector<std::string> split_values(std::string_view list) {
  std::vector<std::string> values(1);
  int depth = 0;
  bool is_quoted = false;
  for (const char c : list) {
    is_quoted = is_quoted != (c == '"');
    depth += is_quoted ? 0 : c == '[' ? 1 : c == ']' ? -1 : 0;
    if (c == ',' && depth == 0 && !is_quoted)
      values.emplace_back();
    else
      values.back() += c;
  }
  return values;
}

sweep_axis::setting setting_of_key(const std::string& text) try {
  double number = 0;
  const auto* end = text.data() + text.size();
  if (text.empty() || std::from_chars(text.data(), end, number).ptr != end ||
      !std::isfinite(number))
    number = static_cast<double>(parse_duration(text).count());
  return {text, number};
} catch (const input_error&) {
  return {text};
}

sweep_axis::setting setting_of(sweep_parameter parameter, const std::string& word) {
  if (parameter == sweep_parameter::gst) {
    const auto time = duration_flag("--vary gst", word);
    return {exact_duration(time), static_cast<double>(time.count())};
  }
  const std::int64_t least = parameter == sweep_parameter::crashes ? 0 : 1;
  std::int64_t held = -1;
  const auto* end = word.data() + word.size();
  if (std::from_chars(word.data(), end, held).ptr != end || held < least ||
      std::cmp_greater(held, scenario_limits::processes))
    throw input_error{fmt::format("--vary {}: {} is not a whole number from {} to {}",
                                  sweep_parameter_names.at(static_cast<std::size_t>(parameter)),
                                  in_quotes(word), least, scenario_limits::processes)};
  return {std::to_string(held), static_cast<double>(held)};
}

/// One combination of the axes' values.
struct sweep_point {
  std::vector<std::size_t> places;
  wanted_values wanted;
  std::vector<std::pair<std::string, std::string>> settings;

  sweep_point(const std::vector<sweep_axis>& axes, std::uint64_t index) : places(axes.size()) {
    for (auto each = axes.size(); each-- > 0; index /= axes[each].values.size()) {
      const auto& axis = axes[each];
      const auto& [text, number] = axis.values[places[each] = index % axis.values.size()];
      if (axis.parameter)
        wanted.at(static_cast<std::size_t>(*axis.parameter)) = std::llround(number.value());
      else
        settings.emplace_back(axis.key(), text);
    }
  }
};

} // namespace

sweep_axis sweep_axis::parse(std::string_view text) {
  const auto equals = std::min(text.size(), text.find('='));
  sweep_axis axis{lower_case(text.substr(0, equals))};
  std::vector<std::string_view> names{sweep_parameter_names.begin(), sweep_parameter_names.end()};
  names.insert(names.end(), {"consensus", "variant", "detectors", "alpha", "seed", "until",
                             "to_limit", "title"});
  const auto place = static_cast<std::size_t>(std::ranges::find(names, axis.name) - names.begin());
  if ((place == names.size() && axis.name.find('.') == std::string::npos) || equals == text.size())
    throw input_error{fmt::format(
        "--vary {}: write NAME=VALUE,VALUE, with a key such as network.loss; or for the name, {}",
        in_quotes(text), suggest(axis.name, names))};
  if (place < sweep_parameter_names.size())
    axis.parameter = static_cast<sweep_parameter>(place);
  for (const auto& word : split_values(text.substr(equals + 1)))
    axis.values.push_back(axis.parameter ? setting_of(*axis.parameter, word)
                                         : setting_of_key(word));
  return axis;
}

std::string sweep_axis::key() const {
  const bool is_short =
      name == "consensus" || name == "variant" || name == "detectors" || name == "alpha";
  return is_short ? "algorithm." + name : name;
}

double sweep_axis::position_of(std::size_t place) const {
  return is_numeric() ? values.at(place).number.value() : static_cast<double>(place);
}

bool sweep_axis::is_numeric() const {
  return std::ranges::all_of(values, [](const setting& each) { return each.number.has_value(); });
}

std::vector<sweep_row> sweep(const scenario_maker& make, const std::vector<sweep_axis>& axes,
                             std::uint64_t runs, unsigned jobs,
                             const std::function<bool(std::uint64_t, std::uint64_t)>& interrupt) {
  std::uint64_t points = 1;
  for (const auto& axis : axes) {
    points *= axis.values.size();
    if (std::ranges::count(axes, axis.key(), &sweep_axis::key) > 1)
      throw input_error{"--vary names one parameter twice; put its values in one list"};
    if (runs > most_sweep_runs / points)
      throw input_error{"that is more than the limit of " + counted(most_sweep_runs, "run")};
  }
  // All are made first, so that a bad point fails before the long wait.
  std::map<decltype(sweep_point::settings), scenario> bases;
  for (std::uint64_t index = 0; index < points; ++index) {
    const sweep_point point{axes, index};
    if (!bases.contains(point.settings))
      bases.emplace(point.settings, make(point.settings));
    at_point(bases.at(point.settings), point.wanted);
  }

  std::vector<sweep_row> rows;
  in_parallel(points * runs, jobs, [&](std::uint64_t index) {
    const sweep_point point{axes, index / runs};
    auto measured = at_point(bases.at(point.settings), point.wanted);
    measured.plan.seed += index % runs;
    add_crashes(measured.plan,
                point.wanted.at(static_cast<std::size_t>(sweep_parameter::crashes)).value_or(0));
    return [&, row = measure(measured, point.places)] {
      rows.push_back(row);
      return !interrupt(rows.size(), points * runs);
    };
  });
  return rows;
}

} // namespace homonym
