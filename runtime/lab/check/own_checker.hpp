#pragma once

#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/check/run_header.hpp>

namespace homonym {

/// Asks the registered properties again whenever what they can see has changed.
class own_checker {
public:
  /// How one property has fared.
  struct record {
    const own_property* property = nullptr;
    bool holds = false;
    duration since{};
    std::optional<flaw> first_breach;
    std::optional<duration> first_held;
  };

  explicit own_checker(const run_header& header);

  void observe(const event& happened);

  const std::vector<record>& records() const { return records_; }

private:
  bool update(process_number process, const happening& what);
  void ask(duration now, const process_list& changed);

  run_header header_;
  std::vector<bool> is_plugged_in_; // By layer, with the consensus last.
  std::map<detector_class, layer_index> highest_layers_;
  std::vector<process_view> views_;
  /// The step of a plug-in's algorithm counts as a whole, and is over once its state is shown.
  per_process<bool> is_within_step_;
  std::vector<record> records_;
};

} // namespace homonym
