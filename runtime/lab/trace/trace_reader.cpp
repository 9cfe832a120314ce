#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>
#include <homonym/internal/runtime/lab/trace/trace_reader.hpp>

namespace homonym {

trace_reader::trace_reader(std::string path)
    : path_(std::move(path)), file_(path_, std::ios::binary) {
  if (!read_line())
    refuse("the file is empty; write a trace with `homonym run --trace FILE`");
  try {
    read_header();
  } catch (const input_error& failure) {
    refuse(failure.what());
  }
}

void trace_reader::read_header() {
  if (line_.starts_with("\xff\xfe") || line_.starts_with("\xfe\xff"))
    throw input_error{"the file is UTF-16, but a trace is UTF-8; convert it, or copy it unchanged"};
  const auto first = nlohmann::json::parse(line_, nullptr, false);
  header_ = header_from_json(first);
  if (header_.ids.size() == 0 || header_.ids.size() > scenario_limits::processes)
    throw input_error{fmt::format("ids: expected 1 to {} processes", scenario_limits::processes)};
  if (std::ranges::adjacent_find(header_.hosted, std::greater_equal{}) != header_.hosted.end() ||
      (!header_.hosted.empty() &&
       (header_.hosted.front() == 0 || header_.hosted.back() > header_.ids.size())))
    throw input_error{"hosted: expected process numbers in increasing order"};
  const auto too_long = [](const layer_header& layer) {
    return layer.gives.size() > class_names.size();
  };
  if (header_.detectors.size() > scenario_limits::detectors ||
      std::ranges::any_of(header_.detectors, too_long))
    throw input_error{fmt::format("detectors: expected at most {}, each giving a class once",
                                  scenario_limits::detectors)};
  history_.emplace(header_);
  if (const auto text = first.find("scenario"); text != first.end() && text->is_string())
    scenario_text_ = text->get<std::string>();
  if (const auto names = first.find("properties"); names != first.end())
    for (const auto& name : *names)
      if (name.is_string() && !is_taken_by_a_property(name.get<std::string>()))
        unknown_properties_.push_back(name.get<std::string>());
}

std::optional<event> trace_reader::next() {
  if (!read_line())
    return std::nullopt;
  const auto parsed = nlohmann::json::parse(line_, nullptr, false);
  if (parsed.is_discarded() && file_.eof() && !ended_)
    return std::nullopt;
  if (parsed.is_discarded())
    refuse("this line is not JSON");
  try {
    auto happened = event_from_json(parsed);
    require_fit(happened);
    last_time_ = happened.time;
    ended_ = std::holds_alternative<events::ended>(happened.what);
    return happened;
  } catch (const input_error& failure) {
    refuse(failure.what());
  }
}

void trace_reader::require_fit(const event& happened) {
  if (ended_)
    throw input_error{"an event follows the end of the run"};
  if (happened.time < last_time_)
    throw input_error{"t: time runs backwards"};
  if (const auto objection = header_.objection_to(happened); !objection.empty())
    throw input_error{objection};
  history_.value().take(happened);
}

bool trace_reader::read_line() {
  line_.clear();
  while (trimmed(line_).empty() && !file_.eof()) {
    line_.clear();
    ++line_number_;
    // In pieces, because std::getline would take a line of any length.
    for (bool whole = false; !whole;) {
      std::array<char, 512> piece{};
      const bool reached_end = !file_.getline(piece.data(), piece.size()).fail();
      const auto length = static_cast<std::size_t>(file_.gcount());
      if (!file_.is_open() || file_.bad())
        throw input_error{
            fmt::format("cannot read {}: {}", printable(path_, 200), system_error_text())};
      line_.append(piece.data(), reached_end && !file_.eof() ? length - 1 : length);
      if (line_.size() > longest_line)
        refuse(
            fmt::format("this line is longer than the limit of {}", counted(longest_line, "byte")));
      whole = reached_end || file_.eof();
      if (!whole)
        file_.clear();
    }
  }
  return !trimmed(line_).empty();
}

void trace_reader::refuse(std::string_view why) const {
  throw input_error{fmt::format("{}:{}: {}", printable(path_, 200), line_number_, why)};
}

} // namespace homonym
