#pragma once

#include <optional>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// AP̄ under synchrony, whatever the identifiers, which the paper only says is possible. Whoever is
/// alive at the end of a step was heard in it. One late ALIVE makes the count too low.
class step_count_detector {
public:
  explicit step_count_detector(identifier id) : id_(std::move(id)) {}

  void on(start, effects& out) const { out.broadcast(msg::alive{id_}); }
  void on(const msg::alive& /*heard*/, effects& /*out*/) { ++heard_; }

  void on(step_end, effects& out) {
    out.update(output_, ap_output{std::exchange(heard_, 0)});
    out.broadcast(msg::alive{id_});
  }

  bool operator==(const step_count_detector&) const = default;
  auto state() const { return std::tie(id_, heard_, output_); }

private:
  identifier id_;
  std::size_t heard_ = 0;
  std::optional<ap_output> output_; // Without n, no initial value would be safe.
};

} // namespace homonym
