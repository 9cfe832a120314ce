#pragma once

#include <homonym/internal/runtime/cluster/replica/detection/process_driver.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/step_watch.hpp>
#include <homonym/internal/runtime/cluster/replica/members/seating.hpp>

namespace homonym {

/// Carries the messages of the process's detectors, and keeps its synchronous steps.
///
/// A late reply lengthens the timeout of polling, and so the time until a voter's death shows. The
/// late replies of observers are therefore kept from the process. An observer that is late again
/// and again is a *laggard*, and is counted by a second process, which polls only while there are
/// any.
class detection {
public:
  detection(const surroundings& around, const seating& seats, process_driver& process)
      : around_(around), seats_(seats), process_(process) {}

  // From the process.
  void send(message body) { send(std::move(body), false); }
  void counted(multiset trusted);

  void heard(peer_id peer, detector_frame arrived);
  void took_seat();
  void tick();

  /// Returns when it is next due.
  duration work();

  /// Everyone who is counted, if that has changed since the last call.
  std::optional<multiset> take_count();

private:
  void send(message body, bool is_for_laggards);
  void deliver(seat_number seat, bool can_lead, detector_frame arrived);
  bool admits_reply(peer_id observer, msg::p_reply& reply, bool is_for_laggards);
  process_driver& laggards_process();
  duration count_laggards();
  void forget_the_departed();
  void keep_step();

  const surroundings& around_;
  const seating& seats_;
  process_driver& process_;
  bool has_started_ = false;
  round_number round_ = 0;
  multiset trusted_;
  bool has_new_count_ = false;

  std::map<peer_id, unsigned> late_replies_; // In a row. A laggard's stays at the limit.
  std::optional<process_driver> laggards_process_;
  bool polls_laggards_ = false;
  multiset trusted_laggards_;

  std::map<identifier, unsigned> ticks_since_poll_;

  std::optional<step_watch> steps_;
  std::optional<message> first_ident_;
  duration clock_offset_ = around_.clock.wall() - around_.clock.now();
};

} // namespace homonym
