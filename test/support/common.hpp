#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include <boost/test/unit_test.hpp>

#include <homonym/internal/runtime/base/temporary_folder.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/numbers.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>

using namespace homonym;
using namespace std::chrono_literals;

namespace homonym {

template <class Kind, class Number>
std::ostream& operator<<(std::ostream& out, typed_number<Kind, Number> number) {
  return out << number.get();
}

} // namespace homonym

/// Keeps every event of a run.
class recorder final : public observer {
public:
  explicit recorder(bool with_traffic = true) : with_traffic_(with_traffic) {}

  void observe(const event& happened) override { all.push_back(happened); }
  bool wants_traffic() const override { return with_traffic_; }

  template <class Kind>
  std::vector<std::pair<event, Kind>> of() const {
    std::vector<std::pair<event, Kind>> found;
    for (const auto& each : all)
      if (const auto* what = std::get_if<Kind>(&each.what))
        found.emplace_back(each, *what);
    return found;
  }

  std::vector<event> all;

private:
  bool with_traffic_;
};

class scratch_folder : public temporary_folder {
public:
  /// Returns the path.
  std::string write(std::string_view name, std::string_view contents) const;
};

std::string example_path(std::string_view name);
std::vector<std::string> example_paths();
std::string contents_of(const std::string& path);

/// By file name.
std::map<std::string, std::string> contents_of_folder(const std::string& path);

/// A scenario of one process for each letter of `ids`, followed by `more`.
scenario scenario_of(std::string_view ids, std::string_view more = "");

/// The findings that do not hold, for the message of a failed test.
std::string complaints(const judgement& judged);

boost::test_tools::predicate_result mentions(std::string_view text, std::string_view part);

/// Ends the test program with the code that CTest reports as a skip, and not as a pass.
void skip_suite_unless(bool can_run, std::string_view why_not);

/// The text of the exception that `action` throws.
template <class Error, class Action>
std::string error_from(Action action) {
  try {
    action();
  } catch (const Error& failure) {
    return failure.what();
  }
  return "(no error)";
}
