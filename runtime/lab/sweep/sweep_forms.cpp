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

constexpr std::array<std::string_view, 3> measure_names{"rounds", "messages", "ms to decide"};

/// The runs of one point.
struct sample {
  std::size_t runs = 0;
  std::array<std::vector<double>, 3> sorted;

  double median(std::size_t measure) const {
    const auto& held = sorted.at(measure);
    return (held[(held.size() - 1) / 2] + held[held.size() / 2]) / 2;
  }
};

std::map<std::vector<std::int64_t>, sample> samples_of(const std::vector<sweep_row>& rows) {
  std::map<std::vector<std::int64_t>, sample> samples;
  for (const auto& row : rows) {
    auto& point = samples[row.point];
    ++point.runs;
    if (row.rounds && row.messages && row.time_to_decide) {
      point.sorted[0].push_back(static_cast<double>(*row.rounds));
      point.sorted[1].push_back(static_cast<double>(*row.messages));
      point.sorted[2].push_back(in_milliseconds(*row.time_to_decide));
    }
  }
  for (auto& [point, each] : samples)
    for (auto& held : each.sorted)
      std::ranges::sort(held);
  return samples;
}

std::string_view name_of(const sweep_axis& axis) {
  return sweep_parameter_names.at(static_cast<std::size_t>(axis.parameter));
}

using series_map = std::map<std::vector<std::int64_t>, std::map<std::int64_t, const sample*>>;

constexpr std::array<std::string_view, 7> series_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                         "#e69f00", "#56b4e9", "#000000"};

std::string panel(std::size_t measure, const sweep_axis& across, const series_map& series) {
  constexpr double width = 230;
  constexpr double height = 200;
  double highest = 1;
  for (const auto& [others, line] : series)
    for (const auto& [at, point] : line)
      highest = std::max(highest, point->sorted.at(measure).back());
  const auto magnitude = std::pow(10, std::floor(std::log10(highest)));
  const auto grid = std::max(1.0, magnitude * (highest < 2 * magnitude   ? 0.5
                                               : highest < 5 * magnitude ? 1
                                                                         : 2));
  const auto lines = static_cast<int>(std::ceil(highest / grid));
  const auto ends = std::ranges::minmax(across.values);
  const auto x = [&](std::int64_t at) {
    return ends.min == ends.max ? width / 2
                                : 10 + (width - 20) * static_cast<double>(at - ends.min) /
                                           static_cast<double>(ends.max - ends.min);
  };
  const auto y = [&](double held) { return height - height * held / (grid * lines); };

  auto svg = fmt::format(
      R"svg(<g transform="translate({} 70)"><text y="-14" font-weight="bold">{}</text>)svg"
      R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)",
      70 + 310 * measure, measure_names.at(measure), width / 2, height + 36, name_of(across));
  for (int line = 0; line <= lines; ++line)
    svg += fmt::format(R"(<path d="M0 {0:.1f}H{1}" stroke="#ddd"/>)"
                       R"(<text x="-6" y="{0:.1f}" dy="4" text-anchor="end">{2:.0f}</text>)",
                       y(grid * line), width, grid * line);
  for (const auto at : across.values)
    svg += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)", x(at),
                       height + 18, across.show(at));
  std::size_t drawn = 0;
  for (const auto& [others, line] : series) {
    const auto colour = series_colours.at(drawn++ % series_colours.size());
    std::string medians;
    for (const auto& [at, point] : line) {
      const auto& held = point->sorted.at(measure);
      medians += fmt::format("{:.1f},{:.1f} ", x(at), y(point->median(measure)));
      svg += fmt::format(
          R"(<path d="M{0:.1f} {1:.1f}V{2:.1f}" stroke="{4}" stroke-width="5" opacity=".2"/>)"
          R"(<circle cx="{0:.1f}" cy="{3:.1f}" r="3" fill="{4}"/>)",
          x(at), y(held.front()), y(held.back()), y(point->median(measure)), colour);
    }
    svg += fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.5"/>)",
                       medians, colour);
  }
  return svg + "</g>\n";
}

} // namespace

std::string sweep_as_csv(const std::vector<sweep_row>& rows) {
  std::string csv = "processes,identifiers,crashes,gst_ms,seed,verdict,rounds,messages,time_to_"
                    "decide_ms,decided\n";
  for (const auto& row : rows) {
    const auto& [processes, identifiers, crashes, gst] = row.parameters;
    csv += fmt::format("{},{},{},{},{},{},", processes, identifiers, crashes,
                       in_milliseconds(duration{gst}), row.seed, name_of(row.overall));
    csv += row.rounds && row.messages && row.time_to_decide
               ? fmt::format("{},{},{},{}\n", *row.rounds, *row.messages,
                             in_milliseconds(*row.time_to_decide), csv_text(row.decided))
               : ",,,\n";
  }
  return csv;
}

std::string sweep_as_table(const std::vector<sweep_axis>& axes,
                           const std::vector<sweep_row>& rows) {
  std::vector<table_row> table(1);
  for (const auto& axis : axes)
    table.front().emplace_back(name_of(axis));
  table.front().emplace_back("decided");
  table.front().insert(table.front().end(), measure_names.begin(), measure_names.end());
  for (const auto& [point, each] : samples_of(rows)) {
    auto& line = table.emplace_back();
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      line.push_back(axes[axis].show(point[axis]));
    line.push_back(fmt::format("{} of {}", each.sorted[0].size(), each.runs));
    for (std::size_t measure = 0; measure < measure_names.size(); ++measure)
      line.push_back(each.sorted[0].empty()
                         ? "-"
                         : fmt::format("{:.{}f}", each.median(measure), measure == 1 ? 0 : 1));
  }
  return format_table(table);
}

std::string sweep_as_svg(const std::string& title, const std::vector<sweep_axis>& axes,
                         const std::vector<sweep_row>& rows) {
  const auto samples = samples_of(rows);
  series_map series;
  for (const auto& [point, each] : samples)
    if (!each.sorted[0].empty())
      series[{point.begin() + 1, point.end()}][point.front()] = &each;
  auto svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="960" height="{}" font-family="sans-serif" font-size="12">)"
      R"(<rect width="100%" height="100%" fill="#fff"/><text x="20" y="26" font-size="15">{}</text>)"
      "\n",
      325 + (axes.size() > 1 ? 18 * series.size() : 0),
      markup_text(printable(title.empty() ? "Sweep" : title, 70) +
                  ": median and range of the runs that decided"));
  for (std::size_t measure = 0; measure < measure_names.size(); ++measure)
    svg += panel(measure, axes.front(), series);
  std::size_t drawn = 0;
  for (const auto& [others, line] : series) {
    std::vector<std::string> parts;
    for (std::size_t axis = 1; axis < axes.size(); ++axis)
      parts.push_back(
          fmt::format("{} = {}", name_of(axes[axis]), axes[axis].show(others[axis - 1])));
    if (!parts.empty())
      svg += fmt::format(R"(<text x="70" y="{}" fill="{}">● {}</text>)", 328 + 18 * drawn,
                         series_colours.at(drawn % series_colours.size()), fmt::join(parts, ", "));
    ++drawn;
  }
  return svg + "</svg>\n";
}

} // namespace homonym
