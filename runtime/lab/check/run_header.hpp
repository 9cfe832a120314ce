#pragma once

#include <map>
#include <string>
#include <vector>

#include <homonym/internal/actors/router/event.hpp>

namespace homonym {

/// A detector, oracle or reduction, at its place in the stack.
struct layer_header {
  std::string name;
  std::vector<detector_class> gives;

  bool operator==(const layer_header&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name);
    visit("gives", self.gives);
  }
};

/// What must be known before the first event in order to judge a run.
struct run_header {
  std::string title;
  std::uint64_t seed = 0;
  std::string mode;
  std::string variant;
  std::string consensus; ///< "none" if the stack only detects.
  std::vector<layer_header> detectors;
  per_process<identifier> ids;
  process_list hosted; ///< The processes whose events follow, if that is not all of them.

  bool has_consensus() const { return consensus != "none"; }

  const std::string& name_of_layer(layer_index layer) const {
    return layer < detectors.size() ? detectors[layer].name : consensus;
  }

  /// For each class, the last layer that gives it.
  std::map<detector_class, layer_index> highest_layers() const;

  /// Why `happened` cannot be an event of this run. Empty if it can.
  std::string objection_to(const event& happened) const;

  bool operator==(const run_header&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("title", self.title);
    visit("seed", self.seed);
    visit("mode", self.mode);
    visit("variant", self.variant);
    visit("consensus", self.consensus);
    visit("detectors", self.detectors);
    visit("ids", self.ids);
    visit("hosted", self.hosted);
  }
};

} // namespace homonym
