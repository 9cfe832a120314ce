#pragma once

#include <homonym/internal/actors/link/link_endpoint.hpp>
#include <homonym/internal/runtime/cluster/replica/hosted_process.hpp>
#include <homonym/internal/runtime/cluster/replica/seating.hpp>

namespace homonym {

/// Joins the process's consensus, one instance for each key, to the link layer and the peers.
class key_voting {
public:
  key_voting(const surroundings& around, link_endpoint& link, const seating& seats,
             const disk_watch& disk, hosted_process& process)
      : around_(around), link_(link), seats_(seats), disk_(disk), process_(process) {}

  void send(message body);
  void heard(peer_id peer, link_token seat, const packet& arrived);
  void tick();
  void took_seat();
  void lost_votes();

  /// When it wants its next write: `never` if it has nothing to save.
  duration write_due();
  vote_write begin_save();
  void end_save(bool saved);

private:
  void receive(link_token seat, const packet& arrived);
  void send_outgoing(peer_id asker);

  const surroundings& around_;
  link_endpoint& link_;
  const seating& seats_;
  const disk_watch& disk_;
  hosted_process& process_;
  std::vector<outgoing> outgoing_;
  std::vector<outgoing> leaving_; // Swapped with the last, so that neither gives up its memory.
  std::string frame_bytes_;
  duration lazy_sync_at_ = never;
};

} // namespace homonym
