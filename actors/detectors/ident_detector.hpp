#pragma once

#include <tuple>
#include <vector>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// HΣ under synchrony (Figure 3 of the paper). The identifiers heard in one step are a quorum,
/// and its label too. One late IDENT can make two quorums disjoint.
class ident_detector {
public:
  explicit ident_detector(identifier id) : id_(std::move(id)) {}

  void on(start, effects& out);
  void on(const msg::ident& heard, effects& out);
  void on(step_end, effects& out);

  bool operator==(const ident_detector&) const = default;
  auto state() const { return std::tie(id_, heard_, output_); }

private:
  identifier id_;
  std::vector<identifier> heard_;
  h_sigma_output output_;
};

} // namespace homonym
