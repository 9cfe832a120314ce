#pragma once

#include <homonym/internal/runtime/lab/check/run_header.hpp>

namespace homonym {

/// Follows the events of one trace, and finds the first that no run could have given, whatever its
/// algorithms. What is left out, such as starts or single messages, is not missed.
class possible_history {
public:
  explicit possible_history(const run_header& header);

  /// Throws an `input_error` that has no place. The event must fit the header.
  void take(const event& happened);

private:
  struct process_life {
    bool is_hosted = false;
    bool has_acted = false;
    bool is_down = false;
    std::size_t pauses = 0;
    std::uint64_t broadcasts = 0;
  };

  void take_life(process_number process, const happening& what);
  void take_step(process_number process);
  void take_copy(process_number from, std::uint64_t serial) const;
  void require_processes(std::string_view field, const process_list& listed) const;

  bool is_simulated_;
  per_process<process_life> lives_;
  std::vector<std::vector<process_list>> partitions_;
  bool has_stabilized_ = false;
};

} // namespace homonym
