#pragma once

#include <map>
#include <optional>
#include <set>

#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/cluster/network/address_book.hpp>
#include <homonym/internal/runtime/cluster/network/frame_stream.hpp>

namespace homonym {

using connection_id = std::int64_t;

/// The socket operations that a mesh needs. None of them may call back into the mesh.
class mesh_transport {
public:
  virtual ~mesh_transport() = default;
  virtual void dial(const host_port& target, const std::set<host_port>& skip) = 0;
  virtual void write(connection_id to, std::string_view bytes) = 0;
  virtual std::size_t backlog(connection_id of) const = 0;
  virtual void abort(connection_id connection) = 0;
};

class mesh_listener {
public:
  virtual ~mesh_listener() = default;

  /// Called again whenever the path to `peer` changes, since frames may then have been lost.
  virtual void linked(peer_id peer) = 0;
  virtual void unlinked(peer_id peer) = 0;

  /// If this throws a `wire_error`, the mesh closes the connection that the payload came on.
  virtual void heard(peer_id peer, std::string_view payload) = 0;
};

struct mesh_settings {
  cluster_terms terms;
  member_address self;
  std::vector<host_port> seeds;
  std::optional<tls_context> tls;
  notice_sink notice;
  /// The limit on incoming connections that have not sent a hello.
  std::size_t most_strangers = 128;
  /// If set, called with the reason for each refused connection, in addition to the log message.
  std::function<void(const std::string&)> on_refusal;
};

/// Keeps a link to every node that it hears of. Two nodes that dial each other keep both
/// connections, which avoids a race over which one to close.
class mesh final : public network_port {
public:
  static constexpr std::size_t most_peers = 255;
  static constexpr std::size_t most_connections_to_a_peer = 8;
  static constexpr std::size_t longest_backlog = std::size_t{32} << 20U;

  mesh(mesh_settings settings, mesh_transport& transport, mesh_listener& listener);

  void accepted(connection_id id, host_port remote);
  void dialled(const dial_report& report,
               const std::vector<std::pair<host_port, connection_id>>& made);
  void received(connection_id id, std::string_view bytes);
  void closed(connection_id id);

  /// Uses `renewed` for new connections. Open connections are not affected.
  void use(tls_context renewed) { settings_.tls = std::move(renewed); }

  /// Call at the start, and every `node_tick`.
  void tick();

  /// Writes the queued frames to the transport, in one write for each connection.
  void flush();

  peer_id self() const override { return settings_.self.peer; }
  void send(peer_id to, std::string_view payload) override;
  void broadcast(std::string_view payload) override;
  std::uint64_t bytes_sent() const override { return bytes_sent_; }
  std::size_t backlog(peer_id peer) const override;
  std::optional<std::uint64_t> unfinished_frame(peer_id peer) const override;
  bool has_looked_everywhere() const override;
  std::optional<std::string> mute_address() const override {
    return addresses_.mute_address(linked_addresses());
  }
  std::optional<std::string> awaited_seed() const override {
    return addresses_.awaited_seed(linked_addresses());
  }
  unsigned version_of(peer_id peer) const override { return peers_.at(peer).version; }
  std::size_t size_of(peer_id peer) const override { return peers_.at(peer).size; }
  std::string address_of(peer_id peer) const override;
  std::string name_of(peer_id peer) const override;
  void recall(std::string_view address) override;

private:
  struct connection {
    frame_stream stream;
    host_port remote;
    std::optional<host_port> target; // Set if this node dialled the connection.
    std::uint64_t serial = 0;
    bool is_first_try = false;
    bool is_unproven = false;   // We dialled under a secret, and have had no hello yet.
    bool is_second_try = false; // We offer our second secret.
    // Closed at the next tick, so that our hello or TLS alert can first tell the other side why.
    bool closing = false;
    bool has_output = false;
    bool is_confirmed = false; // The other side has shown that it keeps this connection.
    std::optional<peer_id> peer;
    std::uint64_t bytes_received = 0;
    unsigned silent_ticks = 0;
    unsigned idle_ticks = 0;
  };

  struct linked_peer {
    host_port address;
    unsigned version = oldest_version;
    std::size_t size = 0;
    std::vector<connection_id> connections; // Payloads are sent on the last one.
  };

  connection& open(connection_id id, host_port remote, bool as_client);
  void greet(connection_id id, connection& from, const hello& theirs);
  void refuse(connection_id id, connection& from, const std::string& why);
  void confirm(connection_id id, connection& from);
  void learn(const std::vector<member_address>& members);
  void put(connection_id id, frame_kind kind, std::string_view body);
  void mark_output(connection_id id, connection& open);
  void detach(connection_id id, connection& from, std::string_view why);
  void drop(connection_id id, std::string_view why);
  std::set<host_port> linked_addresses() const;
  void dial_due();
  std::vector<member_address> members() const;
  void say_once(notice_level level, const std::string& text);

  mesh_settings settings_;
  mesh_transport& transport_;
  mesh_listener& listener_;
  // This node's address. Once a peer has reported it, it has the host that peers see.
  host_port own_name_ = settings_.self.address;
  address_book addresses_;
  std::map<connection_id, connection> connections_;
  std::map<peer_id, linked_peer> peers_;
  std::vector<connection_id> with_output_;
  std::set<std::string> said_;
  std::set<host_port> refused_first_key_;
  bool members_changed_ = false;
  std::uint64_t opened_ = 0;
  std::uint64_t ticks_ = 0;
  std::uint64_t bytes_sent_ = 0;
};

} // namespace homonym
