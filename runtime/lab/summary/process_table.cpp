#include <algorithm>
#include <set>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/summary/process_table.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_rows = 24;

struct column {
  std::string heading;
  std::vector<std::string> cells; ///< One for each process.
  bool separates = true;          ///< Whether processes that differ here need rows of their own.
};

std::string heading_of(detector_class of) {
  constexpr decltype(class_names) headings{"trusted",   "leader", "quorums", "Ω leader", "Σ quorum",
                                           "AΩ leader", "AΣ",     "count",   "alive",    "leader"};
  return std::string{headings.at(static_cast<std::size_t>(of))};
}

std::vector<column> table_columns(const run_summary& summary, bool lists_quorums) {
  std::vector<column> columns{{"id"}};
  for (const auto& id : summary.header().ids)
    columns.front().cells.push_back(printable(id.text));
  const auto add = [&](std::string heading, bool separates, const auto& cell_of) {
    auto& added = columns.emplace_back(column{std::move(heading), {}, separates});
    for (const auto& process : summary.processes())
      added.cells.push_back(cell_of(process));
  };
  using ending = const process_summary&;
  add("state", true, [](ending p) { return p.crashed_at ? "crashed" : "correct"; });
  const auto anyone = [&summary](const auto& has) {
    return std::ranges::any_of(summary.processes(), has);
  };
  if (anyone([](ending p) { return !p.named_decisions.empty(); }))
    add("decisions", true, [](ending p) { return counted(p.named_decisions.size(), "key"); });
  if (anyone([](ending p) { return p.proposed || p.decided; })) {
    add("proposed", false, [](ending p) { return p.proposed ? printable(p.proposed->text) : "-"; });
    add("decided", true,
        [](ending p) { return p.decided ? printable(p.decided->decision.text) : "-"; });
    add("round", false,
        [](ending p) { return p.decided ? std::to_string(p.decided->round) : "-"; });
  }
  std::set<detector_class> classes;
  for (const auto& layer : summary.header().detectors)
    classes.insert(layer.gives.begin(), layer.gives.end());
  for (const auto of : classes)
    add(heading_of(of), of == detector_class::h_omega, [=](ending p) {
      const auto found = p.outputs.find(of);
      return p.crashed_at || found == p.outputs.end() ? "-"
             : lists_quorums                          ? describe_in_full(found->second.output)
                                                      : describe(found->second.output);
    });
  return columns;
}

std::vector<process_list> group_processes(const std::vector<column>& columns) {
  const auto count = static_cast<process_number>(columns.front().cells.size());
  std::vector<process_list> groups;
  std::map<table_row, std::size_t> group_of;
  for (process_number process = 1; process <= count; ++process) {
    table_row key{count <= most_rows ? std::to_string(process) : ""};
    for (const auto& each : columns)
      if (each.separates)
        key.push_back(each.cells[process - 1]);
    const auto [place, is_new] = group_of.try_emplace(std::move(key), groups.size());
    if (is_new)
      groups.emplace_back();
    groups[place->second].push_back(process);
  }
  return groups;
}

} // namespace

std::vector<table_row> process_table(const run_summary& summary, bool lists_quorums) {
  auto columns = table_columns(summary, lists_quorums);
  auto groups = group_processes(columns);
  if (groups.size() > most_rows) {
    columns.front().separates = false;
    groups = group_processes(columns);
  }
  std::vector<table_row> rows{{"process"}};
  for (const auto& each : columns)
    rows.front().push_back(each.heading);
  for (const auto& group : groups) {
    if (rows.size() > most_rows) {
      rows.push_back({"… " + counted(groups.size() - most_rows, "more row") + "; --json has all"});
      break;
    }
    auto& row = rows.emplace_back(table_row{number_ranges(group)});
    for (const auto& each : columns) {
      std::set<std::string_view> distinct;
      for (const auto process : group)
        distinct.insert(each.cells[process - 1]);
      row.push_back(distinct.size() == 1 ? std::string{*distinct.begin()}
                                         : "(" + counted(distinct.size(), "value") + ")");
    }
  }
  return rows;
}

} // namespace homonym
