#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/markup.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/lab/sweep/sweep_forms.hpp>

namespace homonym {
namespace {

constexpr std::array<std::string_view, 4> measure_names{"rounds", "messages", "ms to decide",
                                                        "ms to settle"};
constexpr std::size_t settling_measure = 3;

/// The runs of one point.
struct sample {
  std::size_t runs = 0;
  std::array<std::vector<double>, measure_names.size()> sorted;

  double median(std::size_t measure) const {
    const auto& held = sorted.at(measure);
    return (held[(held.size() - 1) / 2] + held[held.size() / 2]) / 2;
  }
};

/// For each axis, a value's number if all have one, and its place.
using sample_key = std::vector<std::pair<double, std::size_t>>;

std::map<sample_key, sample> samples_of(const std::vector<sweep_axis>& axes,
                                        const std::vector<sweep_row>& rows) {
  std::map<sample_key, sample> samples;
  for (const auto& row : rows) {
    sample_key key;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      key.emplace_back(axes[axis].position_of(row.point[axis]), row.point[axis]);
    auto& point = samples[key];
    ++point.runs;
    if (row.rounds && row.messages && row.time_to_decide) {
      point.sorted[0].push_back(static_cast<double>(*row.rounds));
      point.sorted[1].push_back(static_cast<double>(*row.messages));
      point.sorted[2].push_back(in_milliseconds(*row.time_to_decide));
    }
    if (row.time_to_settle)
      point.sorted[settling_measure].push_back(in_milliseconds(*row.time_to_settle));
  }
  for (auto& [point, each] : samples)
    for (auto& held : each.sorted)
      std::ranges::sort(held);
  return samples;
}

/// Without a consensus there is only the settling.
std::size_t first_measure_of(const std::vector<sweep_row>& rows) {
  return std::ranges::any_of(rows, &sweep_row::has_consensus) ? 0 : settling_measure;
}

std::string label_of(const sweep_axis& axis, std::size_t place) {
  return printable(axis.values[place].text);
}

using series_map = std::map<sample_key, std::map<double, const sample*>>;

constexpr std::array<std::string_view, 7> series_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                         "#e69f00", "#56b4e9", "#000000"};

std::string panel(std::size_t measure, std::size_t column, const sweep_axis& across,
                  const series_map& series) {
  constexpr double width = 230;
  constexpr double height = 200;
  double highest = 1;
  for (const auto& [others, line] : series)
    for (const auto& [at, point] : line)
      if (const auto& held = point->sorted.at(measure); !held.empty())
        highest = std::max(highest, held.back());
  const auto magnitude = std::pow(10, std::floor(std::log10(highest)));
  const auto grid = std::max(1.0, magnitude * (highest < 2 * magnitude   ? 0.5
                                               : highest < 5 * magnitude ? 1
                                                                         : 2));
  const auto lines = static_cast<int>(std::ceil(highest / grid));
  std::vector<double> positions;
  while (positions.size() < across.values.size())
    positions.push_back(across.position_of(positions.size()));
  const auto ends = std::ranges::minmax(positions);
  const double margin =
      across.is_numeric() ? 10 : width / 2 / static_cast<double>(positions.size());
  const auto x = [&](double at) {
    return ends.min == ends.max
               ? width / 2
               : margin + (width - 2 * margin) * (at - ends.min) / (ends.max - ends.min);
  };
  const auto y = [&](double held) { return height - height * held / (grid * lines); };

  auto svg = fmt::format(
      R"svg(<g transform="translate({} 70)"><text y="-14" font-weight="bold">{}</text>)svg"
      R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)",
      70 + 310 * column, measure_names.at(measure), width / 2, height + 46,
      markup_text(printable(across.name)));
  for (int line = 0; line <= lines; ++line)
    svg += fmt::format(R"(<path d="M0 {0:.1f}H{1}" stroke="#ddd"/>)"
                       R"(<text x="-6" y="{0:.1f}" dy="4" text-anchor="end">{2:.0f}</text>)",
                       y(grid * line), width, grid * line);
  // Names are longer than numbers, so every other one stands lower.
  for (std::size_t place = 0; place < positions.size(); ++place)
    svg +=
        fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)",
                    x(positions[place]), height + (across.is_numeric() || place % 2 == 0 ? 18 : 31),
                    markup_text(label_of(across, place)));
  std::size_t drawn = 0;
  for (const auto& [others, line] : series) {
    const auto colour = series_colours.at(drawn++ % series_colours.size());
    std::string medians;
    for (const auto& [at, point] : line) {
      const auto& held = point->sorted.at(measure);
      if (held.empty())
        continue;
      medians += fmt::format("{:.1f},{:.1f} ", x(at), y(point->median(measure)));
      svg += fmt::format(
          R"(<path d="M{0:.1f} {1:.1f}V{2:.1f}" stroke="{4}" stroke-width="5" opacity=".2"/>)"
          R"(<circle cx="{0:.1f}" cy="{3:.1f}" r="3" fill="{4}"/>)",
          x(at), y(held.front()), y(held.back()), y(point->median(measure)), colour);
    }
    if (across.is_numeric())
      svg += fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.5"/>)",
                         medians, colour);
  }
  return svg + "</g>\n";
}

} // namespace

std::string sweep_as_csv(const std::vector<sweep_axis>& axes, const std::vector<sweep_row>& rows,
                         bool wants_settling) {
  std::string csv =
      "processes,identifiers,crashes,gst_ms,seed,verdict,rounds,messages,time_to_decide_ms,decided";
  // Scripts may count on those columns being all, in a sweep that needs no others.
  const bool has_settling =
      wants_settling || first_measure_of(rows) == settling_measure ||
      std::ranges::any_of(axes, [](const sweep_axis& each) { return !each.parameter; });
  const auto has_column = [](const sweep_axis& axis) {
    return !axis.parameter && axis.name != "seed";
  };
  csv += has_settling ? ",time_to_settle_ms" : "";
  for (const auto& axis : axes)
    csv += has_column(axis) ? ',' + axis.name : "";
  csv += '\n';
  for (const auto& row : rows) {
    const auto& [processes, identifiers, crashes, gst] = row.parameters;
    csv += fmt::format("{},{},{},{},{},{},", processes, identifiers, crashes,
                       in_milliseconds(duration{gst}), row.seed, name_of(row.overall));
    csv += row.rounds && row.messages && row.time_to_decide
               ? fmt::format("{},{},{},{}", *row.rounds, *row.messages,
                             in_milliseconds(*row.time_to_decide), csv_text(row.decided))
               : ",,,";
    if (has_settling)
      csv += row.time_to_settle ? fmt::format(",{}", in_milliseconds(*row.time_to_settle)) : ",";
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      if (const auto& text = axes[axis].values[row.point[axis]].text; has_column(axes[axis]))
        csv += ',' + (is_plain_name(text) && !text.starts_with('-') ? text : csv_text(text));
    csv += '\n';
  }
  return csv;
}

std::string sweep_as_table(const std::vector<sweep_axis>& axes,
                           const std::vector<sweep_row>& rows) {
  const auto first = first_measure_of(rows);
  std::vector<table_row> table(1);
  for (const auto& axis : axes)
    table.front().push_back(printable(axis.name));
  table.front().emplace_back(first == 0 ? "decided" : "settled");
  table.front().insert(table.front().end(), measure_names.begin() + first, measure_names.end());
  for (const auto& [point, each] : samples_of(axes, rows)) {
    auto& line = table.emplace_back();
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      line.push_back(label_of(axes[axis], point[axis].second));
    line.push_back(fmt::format("{} of {}", each.sorted.at(first).size(), each.runs));
    for (auto measure = first; measure < measure_names.size(); ++measure)
      line.push_back(each.sorted.at(measure).empty()
                         ? "-"
                         : fmt::format("{:.{}f}", each.median(measure), measure == 1 ? 0 : 1));
  }
  const auto failed = std::ranges::find(rows, verdict::violated, &sweep_row::overall);
  if (failed == rows.end())
    return format_table(table);
  std::string point;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    point += fmt::format("{} = {}, ", printable(axes[axis].name),
                         label_of(axes[axis], failed->point[axis]));
  return format_table(table) +
         fmt::format("{} is violated, first at {}seed {}\n", failed->violated, point, failed->seed);
}

std::string sweep_as_svg(const std::string& title, const std::vector<sweep_axis>& axes,
                         const std::vector<sweep_row>& rows) {
  const auto samples = samples_of(axes, rows);
  const auto numeric = std::ranges::find_if(axes, &sweep_axis::is_numeric);
  const auto across = numeric != axes.end() ? numeric - axes.begin() : 0;
  series_map series;
  for (const auto& [point, each] : samples) {
    auto others = point;
    others.begin()[across] = {};
    series[others][point.begin()[across].first] = &each;
  }
  const auto first = first_measure_of(rows);
  auto svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" font-family="sans-serif" font-size="12">)"
      R"(<rect width="100%" height="100%" fill="#fff"/><text x="20" y="26" font-size="15">{}</text>)"
      "\n",
      first == 0 ? 1270 : 960, 335 + (axes.size() > 1 ? 18 * series.size() : 0),
      markup_text(printable(title.empty() ? "Sweep" : title, 70) +
                  ": median and range of the runs that " + (first == 0 ? "decided" : "settled")));
  for (auto measure = first; measure < measure_names.size(); ++measure)
    svg += panel(measure, measure - first, axes.begin()[across], series);
  std::size_t drawn = 0;
  for (const auto& [others, line] : series) {
    std::vector<std::string> parts;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      if (std::cmp_not_equal(axis, across))
        parts.push_back(markup_text(printable(axes[axis].name) + " = " +
                                    label_of(axes[axis], others[axis].second)));
    if (!parts.empty())
      svg += fmt::format(R"(<text x="70" y="{}" fill="{}">● {}</text>)", 338 + 18 * drawn,
                         series_colours.at(drawn % series_colours.size()), fmt::join(parts, ", "));
    ++drawn;
  }
  return svg + "</svg>\n";
}

} // namespace homonym
