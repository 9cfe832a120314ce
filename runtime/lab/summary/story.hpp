#pragma once

#include <map>
#include <string>
#include <vector>

#include <homonym/internal/actors/router/event.hpp>

namespace homonym {

struct story_line {
  duration time{};
  std::string text;
};

/// Boils a run down to a few dozen lines. Processes that do the same thing share a line, and a
/// spell of changing leaders is told by how it ended.
class story {
public:
  /// `highest_layers` says which layer has the last word for each class.
  story(process_number count, const std::map<detector_class, layer_index>& highest_layers);

  void observe(const event& happened);

  std::vector<story_line> lines() const;

private:
  /// "`verb` `rest`", said of `who`, or of the run if that is empty.
  struct entry {
    duration first{};
    duration last{};
    process_list who;
    std::string verb;
    std::string rest;
  };

  struct view {
    std::string verb;
    std::string rest;
    duration since{};
    bool told = true;
  };

  void tell(duration time, process_number process, std::string verb, std::string rest = {});
  void change_view(duration time, process_number process, const detector_output& output);
  void tell_views();
  void append(entry added);

  std::optional<std::pair<detector_class, layer_index>> followed_;
  per_process<std::optional<view>> views_; // None for a process that is not running.
  std::map<std::string, std::size_t> view_counts_;
  std::size_t untold_changes_ = 0;
  duration first_untold_change_{};

  std::vector<entry> entries_;
  std::size_t omitted_ = 0;
};

} // namespace homonym
