#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>
#include <homonym/internal/runtime/lab/trace/merged_traces.hpp>

namespace homonym {
namespace {

bool has_an_end(const std::string& path) {
  trace_reader reader{path};
  while (const auto happened = reader.next())
    if (std::holds_alternative<events::ended>(happened->what))
      return true;
  return false;
}

} // namespace

merged_traces::merged_traces(const std::vector<std::string>& paths) {
  for (const auto& path : paths)
    slices_.push_back({trace_reader{path}});
  header_ = slices_.front().reader.header();
  header_.hosted.clear();
  per_process<const std::string*> host_of(header_.ids.size());
  for (auto& each : slices_) {
    auto theirs = each.reader.header();
    const auto hosted = std::exchange(theirs.hosted, {});
    const auto name = printable(each.reader.path(), 200);
    if (theirs != header_ || each.reader.scenario_text() != scenario_text())
      throw input_error{fmt::format("{} and {} are not of the same scenario and seed; check them "
                                    "one by one",
                                    printable(paths.front(), 200), name)};
    for (process_number process = 1; process <= host_of.size(); ++process) {
      if (!hosted.empty() && !std::ranges::binary_search(hosted, process))
        continue;
      if (const auto* other = std::exchange(host_of[process], &each.reader.path()))
        throw input_error{fmt::format("{} and {} both have process {}; give each slice once",
                                      printable(*other, 200), name, process)};
      each.running.insert(process);
    }
  }
  process_list missing;
  for (process_number process = 1; process <= host_of.size(); ++process)
    if (host_of[process] == nullptr)
      missing.push_back(process);
  if (!missing.empty())
    throw input_error{
        fmt::format("no trace has {}; give the traces of all slices", name_processes(missing))};
  some_slice_ends_ = paths.size() > 1 && std::ranges::any_of(paths, has_an_end);
  for (auto& each : slices_)
    read_ahead(each);
}

void merged_traces::read_ahead(slice& from) {
  auto happened = from.reader.next();
  if (!happened) {
    deliveries_ += std::exchange(from.deliveries, 0);
    for (const auto process : std::exchange(from.running, {}))
      if (some_slice_ends_)
        from.upcoming.push_back({from.last_time, process, events::crashed{}});
    return;
  }
  from.last_time = happened->time;
  if (const auto* ended = std::get_if<events::ended>(&happened->what)) {
    from.deliveries = ended->deliveries;
    from.running.clear();
    if (!end_)
      end_ = happened;
    auto& merged = std::get<events::ended>(end_->what);
    merged = {std::max(merged.reason, ended->reason), std::min(merged.quiet, ended->quiet)};
    end_->time = std::max(end_->time, happened->time);
    read_ahead(from);
    return;
  }
  from.deliveries += std::holds_alternative<events::delivered>(happened->what) ? 1 : 0;
  if (std::holds_alternative<events::crashed>(happened->what))
    from.running.erase(happened->process);
  if (std::holds_alternative<events::restarted>(happened->what))
    from.running.insert(happened->process);
  from.upcoming.push_back(std::move(*happened));
}

bool merged_traces::is_repeat(const event& happened) {
  // Every slice tells of what concerns the whole run.
  if (happened.process != 0 || slices_.size() == 1)
    return false;
  const auto* broken = std::get_if<events::assumption_broken>(&happened.what);
  return !told_.insert(broken != nullptr ? broken->detail : to_json(happened).dump()).second;
}

std::optional<event> merged_traces::next() {
  for (;;) {
    auto& earliest = *std::ranges::min_element(slices_, {}, [](const slice& each) {
      return each.upcoming.empty() ? duration::max() : each.upcoming.front().time;
    });
    if (earliest.upcoming.empty())
      break;
    auto happened = std::move(earliest.upcoming.front());
    earliest.upcoming.pop_front();
    if (earliest.upcoming.empty())
      read_ahead(earliest);
    last_time_ = happened.time;
    if (!is_repeat(happened))
      return happened;
  }
  if (end_) {
    end_->time = std::max(end_->time, last_time_);
    std::get<events::ended>(end_->what).deliveries = deliveries_;
  }
  return std::exchange(end_, std::nullopt);
}

} // namespace homonym
