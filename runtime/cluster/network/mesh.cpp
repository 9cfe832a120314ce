#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/network/mesh.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>

namespace homonym {
namespace {

constexpr unsigned ticks_until_ping = 5;
constexpr unsigned ticks_until_dead = 20;
constexpr unsigned ticks_for_handshake = 15;
constexpr unsigned ticks_until_repeating_notices = 300;
constexpr std::size_t most_distinct_notices = 64;

void require_same_terms(const cluster_terms& ours, const hello& greeting) {
  const auto& theirs = greeting.terms;
  const auto size = [](const cluster_terms& terms) {
    return terms.size == 0 ? "no --size" : fmt::format("--size {}", terms.size);
  };
  if (theirs.cluster != ours.cluster)
    throw wire_error{fmt::format("it has --cluster {}, and this node {}", in_quotes(theirs.cluster),
                                 in_quotes(ours.cluster))};
  // The size of an existing cluster wins over a node's own. Version 2 knows nothing of that.
  const bool can_follow = theirs.size > 0 && ours.size > 0 && theirs.size <= node_limits::voters &&
                          version_in(greeting) > oldest_version;
  if (theirs.size != ours.size && !can_follow)
    throw wire_error{fmt::format("it has {}, and this node {}", size(theirs), size(ours))};
  if (theirs.purpose != ours.purpose)
    throw wire_error{
        fmt::format("it runs {}, and this node {}", printable(theirs.purpose, 80), ours.purpose)};
}

} // namespace

mesh::mesh(mesh_settings settings, mesh_transport& transport, mesh_listener& listener)
    : settings_(std::move(settings)), transport_(transport), listener_(listener),
      addresses_(settings_.seeds, settings_.self) {}

// Making links

mesh::connection& mesh::open(connection_id id, host_port remote, bool as_client) {
  const auto& tls = settings_.tls;
  const bool is_second_try = as_client && refused_first_key_.erase(remote) > 0;
  frame_stream stream{tls ? std::optional{tls->open(as_client, is_second_try)} : std::nullopt};
  auto& opened = connections_[id] = {std::move(stream), std::move(remote), {}, ++opened_};
  opened.is_unproven = as_client && tls && tls->has_keys();
  opened.is_second_try = is_second_try;
  hello greeting{settings_.terms, settings_.self, members()};
  greeting.linked.resize(std::min(greeting.linked.size(), most_peers - 1));
  greeting.linked.push_back(version_as_member());
  put(id, frame_kind::hello, to_wire(greeting));
  return opened;
}

void mesh::accepted(connection_id id, host_port remote) {
  std::map<std::uint64_t, connection_id> strangers;
  for (const auto& [other, each] : connections_)
    if (!each.peer && !each.target)
      strangers[each.serial] = other;
  if (strangers.size() >= settings_.most_strangers)
    drop(strangers.begin()->second, "");
  open(id, std::move(remote), false);
}

void mesh::dialled(const dial_report& report,
                   const std::vector<std::pair<host_port, connection_id>>& made) {
  const auto& [target, addresses, refusing, failure, local] = report;
  const bool is_first_try = addresses_.attempt_ended(report);
  for (const auto& [remote, id] : made) {
    addresses_.accepted(target, remote);
    auto& opened = open(id, remote, true);
    opened.target = target;
    opened.is_first_try = is_first_try;
  }
  if (is_first_try && made.empty() && !failure.empty())
    say_once(notice_level::info,
             fmt::format("cannot reach {} yet ({}); still trying", target.text(), failure));
}

void mesh::greet(connection_id id, connection& from, const hello& theirs) {
  from.is_unproven = false;
  require_same_terms(settings_.terms, theirs);
  const auto peer = theirs.self.peer;
  const bool is_new = !peers_.contains(peer);
  auto address = theirs.self.address;
  if (address.host.empty())
    address.host = from.remote.host;
  if (from.target)
    addresses_.answered(*from.target, from.remote,
                        peer == self() ? std::nullopt : std::optional{address});
  // If we reached ourselves, or reached a node at an address other than the one it advertises, the
  // target may be a load balancer with more nodes behind it.
  if (from.target && (peer == self() || (from.remote != address && from.target != address))) {
    addresses_.try_again(*from.target, is_new && peer != self());
    from.closing = !is_new;
  }
  from.closing = from.closing || peer == self();
  if (from.closing)
    return;
  if (is_new && peers_.size() == most_peers)
    throw wire_error{fmt::format("this node has its limit of {} peers", most_peers)};
  auto& linked = peers_[peer];
  if (linked.connections.size() == most_connections_to_a_peer) {
    from.closing = true;
    return;
  }
  linked.connections.insert(linked.connections.begin(), id);
  from.peer = peer;
  from.is_confirmed = is_new;
  if (is_new) {
    linked.address = address;
    linked.version = version_in(theirs);
    linked.size = theirs.terms.size;
    members_changed_ = true;
    addresses_.learn({peer, address}, true);
    settings_.notice(notice_level::info, "linked to " + address.text());
  }
  learn(theirs.linked);
  // Send our peers again, since we may have linked to more since we sent the hello.
  put(id, frame_kind::members, to_wire(members()));
  if (is_new)
    listener_.linked(peer);
}

/// Moves the peer's traffic to this connection, since the newest is the likeliest to work. This
/// waits for a frame after the hello, so that a connection that only probes a load balancer, and is
/// then closed, never gets the traffic.
void mesh::confirm(connection_id id, connection& from) {
  from.is_confirmed = true;
  auto& all = peers_.at(from.peer.value()).connections;
  if (all.back() == id)
    return;
  std::erase(all, id);
  all.push_back(id);
  listener_.linked(*from.peer);
}

void mesh::learn(const std::vector<member_address>& members) {
  if (members.size() > most_peers)
    throw wire_error{"it listed too many peers"};
  for (const auto& member : members) {
    if (member.peer == self())
      own_name_ = member.address;
    else if (member.address.host.size() <= longest_host)
      addresses_.learn(member, peers_.contains(member.peer));
  }
  dial_due();
}

std::set<host_port> mesh::linked_addresses() const {
  std::set<host_port> all;
  for (const auto& [peer, linked] : peers_)
    all.insert(linked.address);
  return all;
}

void mesh::dial_due() {
  auto covered = linked_addresses();
  covered.insert(settings_.self.address);
  for (const auto& [id, each] : connections_)
    if (each.target && !each.peer && !each.closing)
      covered.insert(each.remote);
  for (const auto& target : addresses_.take_due(covered))
    transport_.dial(target, covered);
}

std::vector<member_address> mesh::members() const {
  std::vector<member_address> listed;
  for (const auto& [peer, linked] : peers_)
    listed.push_back({peer, linked.address});
  return listed;
}

std::string mesh::address_of(peer_id peer) const {
  return to_wire(peers_.at(peer).address);
}

std::string mesh::name_of(peer_id peer) const {
  return (peer == self() ? own_name_ : peers_.at(peer).address).text();
}

void mesh::recall(std::string_view address) {
  addresses_.learn({0, from_wire<host_port>(address)}, false);
}

bool mesh::has_looked_everywhere() const {
  return !addresses_.has_untried() && std::ranges::none_of(connections_, [](const auto& each) {
    return each.second.is_first_try && !each.second.peer && !each.second.closing;
  });
}

// Traffic

void mesh::received(connection_id id, std::string_view bytes) {
  const auto found = connections_.find(id);
  if (found == connections_.end() || found->second.closing)
    return;
  auto& from = found->second;
  if (settings_.tls)
    mark_output(id, from);
  from.bytes_received += bytes.size();
  if (from.peer)
    from.silent_ticks = 0; // A large frame on a slow link must not cause a timeout.
  try {
    from.stream.receive(bytes);
    while (const auto next = from.closing ? std::nullopt : from.stream.next()) {
      from.silent_ticks = 0;
      if (from.peer && !from.is_confirmed)
        confirm(id, from);
      if (next->kind == frame_kind::hello)
        greet(id, from, from_wire<hello>(next->body));
      else if (next->kind == frame_kind::members)
        learn(from_wire<std::vector<member_address>>(next->body));
      else if (next->kind == frame_kind::payload)
        listener_.heard(from.peer.value(), next->body);
    }
  } catch (const wire_error& failure) {
    refuse(id, from, failure.what());
  }
}

void mesh::refuse(connection_id id, connection& from, const std::string& why) {
  from.closing = true;
  // During a rotation, the other side may have only the older secret.
  if (from.is_unproven && !from.is_second_try && settings_.tls.value().has_second_key()) {
    refused_first_key_.insert(from.remote);
    return addresses_.dial_after(from.target.value(), {});
  }
  if (settings_.on_refusal)
    settings_.on_refusal(why);
  say_once(notice_level::warning,
           fmt::format("refused {}: {}", from.target ? from.remote.text() : from.remote.host, why));
  if (from.target)
    addresses_.dial_after(*from.target, std::chrono::seconds{2}); // The cause is likely to last.
  // A node with another secret may be of this very cluster, so it stays a mute address, beside
  // which no cluster is founded.
  if (from.target && !from.is_unproven)
    addresses_.hung_up(*from.target, from.remote);
  detach(id, from, "it sent something malformed");
}

void mesh::mark_output(connection_id id, connection& open) {
  if (!std::exchange(open.has_output, true))
    with_output_.push_back(id);
}

void mesh::put(connection_id id, frame_kind kind, std::string_view body) {
  auto& to = connections_.at(id);
  // A connection this far behind is dropped by the next flush.
  if (to.stream.unsent() <= longest_backlog)
    to.stream.send(kind, body);
  to.idle_ticks = 0;
  mark_output(id, to);
}

void mesh::send(peer_id to, std::string_view payload) {
  if (const auto linked = peers_.find(to); linked != peers_.end())
    put(linked->second.connections.back(), frame_kind::payload, payload);
}

void mesh::broadcast(std::string_view payload) {
  for (const auto& [peer, linked] : peers_)
    put(linked.connections.back(), frame_kind::payload, payload);
}

std::size_t mesh::backlog(peer_id peer) const {
  const auto linked = peers_.find(peer);
  if (linked == peers_.end())
    return 0;
  const auto id = linked->second.connections.back();
  return connections_.at(id).stream.unsent() + transport_.backlog(id);
}

std::optional<std::uint64_t> mesh::unfinished_frame(peer_id peer) const {
  if (const auto linked = peers_.find(peer); linked != peers_.end())
    for (const auto id : linked->second.connections)
      if (const auto& from = connections_.at(id); from.stream.unfinished() > 0)
        return from.bytes_received;
  return std::nullopt;
}

void mesh::flush() {
  while (!with_output_.empty()) {
    const auto id = with_output_.back();
    with_output_.pop_back();
    const auto found = connections_.find(id);
    if (found == connections_.end())
      continue;
    auto& to = found->second;
    to.has_output = false;
    if (to.stream.unsent() + transport_.backlog(id) > longest_backlog) {
      drop(id, "it is not reading what is sent to it");
      continue;
    }
    const auto bytes = to.stream.take_output();
    bytes_sent_ += bytes.size();
    transport_.write(id, bytes);
  }
}

// Losing links

void mesh::tick() {
  addresses_.tick();
  if (++ticks_ % ticks_until_repeating_notices == 0) {
    said_.clear();
    refused_first_key_.clear();
  }
  std::vector<connection_id> expired;
  for (auto& [id, each] : connections_) {
    // One that was refused in this very burst has yet to be sent our hello or alert.
    if ((each.closing && !each.has_output) ||
        ++each.silent_ticks > (each.peer ? ticks_until_dead : ticks_for_handshake))
      expired.push_back(id);
    else if (each.peer && ++each.idle_ticks >= ticks_until_ping)
      put(id, frame_kind::ping, "");
  }
  for (const auto id : expired) {
    // The peer may be frozen, or its machine may be gone. Only another dial can tell which.
    if (const auto peer = connections_.at(id).peer)
      addresses_.mark_untried(peers_.at(*peer).address);
    drop(id, "it has gone silent");
  }
  if (std::exchange(members_changed_, false)) {
    const auto listed = to_wire(members());
    for (const auto& [peer, linked] : peers_)
      put(linked.connections.back(), frame_kind::members, listed);
  }
  dial_due();
}

void mesh::detach(connection_id id, connection& from, std::string_view why) {
  if (!from.peer)
    return;
  const auto peer = *std::exchange(from.peer, std::nullopt);
  auto& linked = peers_.at(peer);
  const bool carried_traffic = from.is_confirmed || linked.connections.back() == id;
  std::erase(linked.connections, id);
  if (!linked.connections.empty()) {
    if (carried_traffic)
      listener_.linked(peer);
    return;
  }
  settings_.notice(notice_level::info, fmt::format("lost {}: {}", linked.address.text(), why));
  peers_.erase(peer);
  listener_.unlinked(peer);
}

void mesh::drop(connection_id id, std::string_view why) {
  auto& dropped = connections_.at(id);
  if (!dropped.closing && (dropped.is_confirmed || dropped.target))
    addresses_.hurry();
  detach(id, dropped, why);
  connections_.erase(id);
  transport_.abort(id);
}

void mesh::closed(connection_id id) {
  const auto found = connections_.find(id);
  if (found == connections_.end())
    return;
  if (const auto& target = found->second.target; target && !found->second.closing)
    addresses_.hung_up(*target, found->second.remote);
  drop(id, "the connection closed");
}

void mesh::say_once(notice_level level, const std::string& text) {
  if (said_.size() < most_distinct_notices && said_.insert(text).second)
    settings_.notice(level, text);
}

} // namespace homonym
