#pragma once

#include <deque>
#include <map>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/cluster/network/mesh.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/run_log.hpp>

namespace homonym {

/// A machine, as the network sees it.
class network_end {
public:
  virtual ~network_end() = default;
  virtual bool is_running() const = 0;
  virtual bool is_paused() const = 0;

  /// Only while it runs and is not paused: first this, then `end_burst`.
  virtual mesh& sockets() = 0;
  virtual void end_burst() = 0;
};

struct link_condition {
  bool is_blocked = false;
  duration delay{};
  std::int64_t bytes_a_second = 0; ///< 0 for no limit.
};

/// TCP among the machines of a run: bytes arrive in order or not at all, and a blocked link stalls
/// them until it heals or an end gives up.
class simulated_network {
public:
  simulated_network(const cluster_plan& plan, timeline& time);

  static host_port address_of(machine_index machine);

  void attach(network_end& machine) { ends_.push_back(&machine); }
  link_condition& condition(directed_link link) { return links_[link].condition; }

  /// Call after a link or a machine has changed.
  void retry_stalled();

  void dial(machine_index from, const host_port& target);
  void write(connection_id from, std::string_view bytes);
  std::size_t backlog(connection_id of) const;
  void abort(connection_id closed);

  /// Its node has stopped. After a power cut, nobody is told.
  void hang_up(machine_index machine, bool tells_peers);

  void reset_connections(directed_link link);

private:
  struct segment {
    duration arrives_at;
    std::string bytes; // None closes the connection.
  };

  /// One end of a connection. Its other end has the same id but for the lowest bit.
  struct socket {
    directed_link path;
    bool is_open = true;
    bool is_known = false; // Its mesh has been told of it.
    bool is_scheduled = false;
    std::optional<host_port> dialled;
    std::deque<segment> sent;
    std::size_t sent_bytes = 0;
  };

  struct link_state {
    link_condition condition;
    duration busy_until{};
  };

  socket& socket_of(connection_id id) { return sockets_[static_cast<std::size_t>(id)]; }
  void push(connection_id from, std::string_view bytes);
  void lose_tail(socket& sender);
  void schedule(connection_id from);
  void deliver(connection_id from);
  void introduce(connection_id id);
  void fail_dial(machine_index from, std::uint64_t life, const dial_report& report);

  const cluster_plan& plan_;
  timeline& time_;
  random_source random_;
  std::vector<network_end*> ends_;
  std::vector<std::uint64_t> lives_;
  std::map<directed_link, link_state> links_;
  std::deque<socket> sockets_;
};

} // namespace homonym
