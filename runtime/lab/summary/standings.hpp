#pragma once

#include <map>

#include <homonym/internal/runtime/lab/check/run_header.hpp>

namespace homonym {

/// Says where each process stands in the unnamed consensus, for a reader who follows a run. It
/// works that out from the events, traffic included, as the reader would. No verdict depends on it.
class standings {
public:
  explicit standings(const run_header& header);

  void observe(const event& happened);

  /// Whether the consensus is one of ours. Otherwise the next two are empty.
  bool knows_the_phases() const { return knows_the_phases_; }
  std::string estimate_of(process_number process) const;
  std::string awaited_by(process_number process) const;

  /// False if the process would ignore that message, now and later.
  bool can_matter(const message& sent, process_number to) const;

private:
  /// A round, and the kind of message that ends a phase of it. COORD and PH0 are one phase, of PH0.
  using phase = std::pair<round_number, message_kind>;
  /// Messages that count together: of one round, kind and sub-round.
  using tally = std::tuple<round_number, message_kind, round_number>;

  struct standing {
    phase in{0, message_kind::ph0};
    round_number sub_round = 0;
    bool has_decided = false;
    bool is_crashed = false;
    estimate est1;
    estimate est2;
    std::optional<detector_output> leader;
    std::map<tally, process_list> heard;
  };

  void take_broadcast(process_number from, const events::broadcast& made);
  std::string awaited_in_opening(process_number process) const;

  per_process<identifier> ids_;
  bool knows_the_phases_ = false;
  bool uses_quorums_ = false;
  bool has_timer_ = false;
  per_process<standing> all_;
  std::map<std::pair<process_number, std::uint64_t>, tally> sent_;
};

} // namespace homonym
