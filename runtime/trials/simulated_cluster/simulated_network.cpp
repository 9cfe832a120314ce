#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_network.hpp>

namespace homonym {
namespace {

constexpr std::size_t longest_segment = std::size_t{16} << 10U;

/// What the kernel takes before a writer notices.
constexpr std::size_t socket_buffer = std::size_t{128} << 10U;

constexpr duration dial_timeout = std::chrono::milliseconds{1500};

} // namespace

simulated_network::simulated_network(const cluster_plan& plan, timeline& time)
    : plan_(plan), time_(time), random_(hash_of(std::pair{plan.seed, 1})),
      lives_(plan.machines.size()) {}

host_port simulated_network::address_of(machine_index machine) {
  return {"node", static_cast<std::uint16_t>(machine + 1)};
}

void simulated_network::dial(machine_index from, const host_port& target) {
  const machine_index to = target.port - 1U;
  const bool is_cut = condition({from, to}).is_blocked || condition({to, from}).is_blocked;
  if (is_cut || !ends_.at(to)->is_running()) {
    dial_report report{target, {target}, {}, "no answer"};
    if (!is_cut)
      report.refusing = {target};
    time_.after(is_cut ? dial_timeout : 2 * plan_.usual_delay,
                [this, from, report, life = lives_[from]] { fail_dial(from, life, report); });
    return;
  }
  const auto caller = static_cast<connection_id>(sockets_.size());
  sockets_.push_back({.path = {from, to}, .dialled = target});
  sockets_.push_back({.path = {to, from}});
  time_.after(plan_.usual_delay, [this, caller] { introduce(caller + 1); });
  time_.after(2 * plan_.usual_delay, [this, caller] { introduce(caller); });
}

void simulated_network::fail_dial(machine_index from, std::uint64_t life,
                                  const dial_report& report) {
  if (life != lives_[from])
    return;
  if (ends_[from]->is_paused())
    return time_.after(node_tick, [=, this] { fail_dial(from, life, report); });
  ends_[from]->sockets().dialled(report, {});
  ends_[from]->end_burst();
}

void simulated_network::introduce(connection_id id) {
  auto& own = socket_of(id);
  auto& machine = *ends_[own.path.from];
  if (own.is_known || !own.is_open || machine.is_paused())
    return;
  own.is_known = true;
  if (own.dialled)
    machine.sockets().dialled({*own.dialled, {*own.dialled}}, {{*own.dialled, id}});
  else
    machine.sockets().accepted(id, address_of(own.path.to));
  machine.end_burst();
}

void simulated_network::write(connection_id from, std::string_view bytes) {
  for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), longest_segment)))
    push(from, bytes.substr(0, longest_segment));
}

void simulated_network::push(connection_id from, std::string_view bytes) {
  auto& sender = socket_of(from);
  auto& [condition, busy_until] = links_[sender.path];
  busy_until = std::max(busy_until, time_.now());
  if (condition.bytes_a_second > 0)
    busy_until += duration{std::ssize(bytes) * 1'000'000 / condition.bytes_a_second};
  const auto delay = plan_.usual_delay + condition.delay;
  sender.sent.push_back({busy_until + random_.between(delay / 2, delay), std::string{bytes}});
  sender.sent_bytes += bytes.size();
  schedule(from);
}

void simulated_network::schedule(connection_id from) {
  auto& sender = socket_of(from);
  if (!sender.sent.empty() && !std::exchange(sender.is_scheduled, true))
    time_.at(sender.sent.front().arrives_at, [this, from] { deliver(from); });
}

void simulated_network::deliver(connection_id from) {
  auto& sender = socket_of(from);
  auto& receiver = socket_of(from ^ 1);
  auto& machine = *ends_[sender.path.to];
  sender.is_scheduled = false;
  if (condition(sender.path).is_blocked || (receiver.is_open && machine.is_paused()))
    return;
  introduce(from ^ 1);
  bool has_heard = false;
  while (!sender.sent.empty() && sender.sent.front().arrives_at <= time_.now()) {
    const auto bytes = std::move(sender.sent.front().bytes);
    sender.sent.pop_front();
    sender.sent_bytes -= bytes.size();
    has_heard = has_heard || receiver.is_open;
    if (receiver.is_open && bytes.empty())
      machine.sockets().closed(from ^ 1);
    else if (receiver.is_open)
      machine.sockets().received(from ^ 1, bytes);
    else if (sender.is_open && machine.is_running())
      push(from ^ 1, ""); // A machine that is back resets what it does not know.
  }
  schedule(from);
  if (has_heard)
    machine.end_burst();
}

std::size_t simulated_network::backlog(connection_id of) const {
  const auto queued = sockets_[static_cast<std::size_t>(of)].sent_bytes;
  return queued - std::min(queued, socket_buffer);
}

/// Drops the last of what is on its way, perhaps from the middle of a frame on.
void simulated_network::lose_tail(socket& sender) {
  auto lost = random_.below(sender.sent_bytes + 1);
  for (sender.sent_bytes -= lost; lost > 0;) {
    auto& last = sender.sent.back().bytes;
    const auto cut = std::min<std::size_t>(lost, last.size());
    last.resize(last.size() - cut);
    lost -= cut;
    if (last.empty())
      sender.sent.pop_back();
  }
}

void simulated_network::abort(connection_id closed) {
  auto& own = socket_of(closed);
  if (!std::exchange(own.is_open, false))
    return;
  lose_tail(own);
  push(closed, "");
}

void simulated_network::hang_up(machine_index machine, bool tells_peers) {
  ++lives_[machine];
  for (connection_id id = 0; id < std::ssize(sockets_); ++id) {
    auto& own = socket_of(id);
    if (own.path.from != machine || !own.is_open)
      continue;
    abort(id);
    if (!tells_peers)
      own.sent.pop_back();
  }
}

void simulated_network::reset_connections(directed_link link) {
  for (connection_id id = 0; id < std::ssize(sockets_); ++id) {
    if (socket_of(id).path != link || !socket_of(id).is_open)
      continue;
    // The end that reads this tells the other.
    lose_tail(socket_of(id));
    push(id, "");
  }
}

void simulated_network::retry_stalled() {
  for (connection_id id = 0; id < std::ssize(sockets_); ++id) {
    if (socket_of(id).is_open && !socket_of(id).is_known)
      time_.after(2 * plan_.usual_delay, [this, id] { introduce(id); });
    schedule(id);
  }
}

} // namespace homonym
