#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/client_requests.hpp>
#include <homonym/internal/runtime/cluster/replica/detection.hpp>
#include <homonym/internal/runtime/cluster/replica/remembered_peers.hpp>
#include <homonym/internal/runtime/cluster/replica/replica.hpp>

namespace homonym {
namespace {

algorithm_stack stack_for(const replica_settings& settings) {
  stack_plan plan{find_algorithm("polling")};
  if (settings.assume_synchrony)
    plan.insert(plan.end(), {find_algorithm("ident"), find_algorithm("quorum")});
  else if (settings.size > 0)
    plan.push_back(find_algorithm("majority"));
  return {{settings.id}, plan, {.period = settings.period, .alpha = settings.majority()}};
}

std::optional<link_endpoint> link_on(disk_port* disk) {
  return disk != nullptr ? std::optional{link_endpoint{*disk, true}} : std::nullopt;
}

progress progress_of(const std::optional<link_endpoint>& link) {
  if (!link)
    return {};
  progress held{link->log().size()};
  for (const auto& saved : link->resumptions())
    held.undecided_messages += saved.sent.size();
  return held;
}

} // namespace

struct replica::parts {
  explicit parts(surroundings given) : around(std::move(given)) {
    if (!link)
      return;
    voting.emplace(around, *link, seats, disk, process);
    requests.emplace(around, *link, seats, disk, board, *voting, process);
    addresses.emplace(around);
  }

  void take_frame(peer_id peer, const seating::peer_view& from, node_frame& frame) {
    auto* arrived = std::get_if<packet>(&frame);
    auto* numbered = std::get_if<numbered_message>(arrived);
    if (numbered != nullptr && !belongs_to_consensus(kind_of(numbered->body)))
      return detectors.heard(from, std::move(*numbered));
    if (!link)
      return;
    std::visit(overloaded{
                   [&](const packet& vote) { voting->heard(peer, from.seat, vote); },
                   [&](const offer& offered) { requests->take_offer(peer, offered); },
                   [&](const key_question& asked) { requests->take_question(peer, asked); },
                   [&](const key_answer& given) { requests->take_answer(peer, given); },
                   [](const standing&) {},
               },
               frame);
  }

  /// Carries out what the process has done.
  void follow_process() {
    process.collect([this](effect& done) {
      if (auto* body = std::get_if<message>(&done.what)) {
        if (belongs_to_consensus(kind_of(*body)))
          voting->send(std::move(*body));
        else
          detectors.send(std::move(*body));
      } else if (auto* made = std::get_if<decision>(&done.what)) {
        requests->decided(made->key, made->decided);
        around.events.on_decision(made->key.text, made->decided.text);
        process.hand(dismissal{std::move(made->key)});
      } else if (auto* counted = std::get_if<hp_output>(std::get_if<detector_output>(&done.what))) {
        board.counted(std::move(counted->h_trusted));
        refresh_status();
      }
    });
  }

  void review_seat(bool on_tick) {
    const auto made = seats.review(on_tick);
    if (made.standing_changed)
      around.network->broadcast(to_wire(node_frame{seats.own()}));
    if (made.lost_votes)
      voting->lost_votes();
    if (made.took_seat) {
      detectors.took_seat();
      voting->took_seat();
      requests->pursue_all();
    }
    if (made.standing_changed)
      refresh_status();
  }

  /// Returns when the next write is due.
  duration write_if_due() {
    if (!link || !disk.is_ready())
      return never;
    if (seats.has_unsaved())
      begin_write(seats);
    else if (addresses->has_unsaved() && !disk.wants_retry())
      begin_write(*addresses);
    else if (voting->write_due() <= around.clock.now() || disk.wants_retry())
      begin_write(*voting);
    else
      return voting->write_due();
    return never;
  }

  template <class Part>
  void begin_write(Part& part) {
    end_write = [&part](bool saved) { part.end_save(saved); };
    disk.write_began();
    around.disk->write(part.begin_save());
  }

  void refresh_status() {
    board.refresh(link ? link->log().size() : 0, link ? link->open_keys() : 0);
  }

  surroundings around;
  hosted_process process{around, stack_for(around.settings)};
  disk_watch disk{around};
  std::optional<link_endpoint> link = link_on(around.disk); // None without a size, as are the last.
  seating seats{around, disk, progress_of(link)};
  detection detectors{around, seats, process};
  status_board board{around, seats, disk};
  std::optional<key_voting> voting;
  std::optional<client_requests> requests;
  std::optional<remembered_peers> addresses;
  std::function<void(bool)> end_write;
};

replica::replica(surroundings around) : parts_(std::make_unique<parts>(std::move(around))) {}

replica::~replica() = default;

void replica::start(network_port& network) {
  parts_->around.network = &network;
  if (parts_->addresses)
    parts_->addresses->recall();
}

void replica::linked(peer_id peer) {
  parts_->seats.linked(peer);
  parts_->around.network->send(peer, to_wire(node_frame{parts_->seats.own()}));
}

void replica::unlinked(peer_id peer) {
  parts_->seats.unlinked(peer);
}

void replica::heard(peer_id peer, std::string_view payload) {
  auto frame = from_wire<node_frame>(payload);
  if (auto* said = std::get_if<standing>(&frame)) {
    const bool is_new = parts_->seats.find(peer) == nullptr;
    parts_->seats.heard(peer, std::move(*said));
    // The votes that follow on this link may depend on what it said.
    parts_->review_seat(false);
    if (parts_->addresses && is_new)
      parts_->addresses->review(parts_->seats);
  } else if (const auto* view = parts_->seats.find(peer)) {
    parts_->take_frame(peer, *view, frame);
  }
  parts_->follow_process();
}

void replica::submit(request asked) {
  parts_->requests.value().submit(std::move(asked));
  parts_->follow_process();
}

void replica::written(const std::optional<disk_trouble>& trouble) {
  const bool could_save = parts_->disk.can_save();
  parts_->disk.write_ended(trouble);
  parts_->end_write(!trouble);
  parts_->review_seat(false);
  if (could_save != parts_->disk.can_save())
    parts_->refresh_status();
  parts_->follow_process();
}

void replica::disk_troubled(const disk_trouble& trouble) {
  parts_->disk.troubled(trouble);
}

void replica::tick() {
  auto& all = *parts_;
  all.disk.tick();
  all.review_seat(true);
  if (all.link) {
    all.voting->tick();
    all.requests->pursue_all();
    all.addresses->review(all.seats);
  }
  all.follow_process();
  all.refresh_status();
}

duration replica::work() {
  auto& all = *parts_;
  all.process.fire_due_timers();
  all.review_seat(false);
  const auto next_step = all.detectors.work();
  all.follow_process();
  const auto next_deadline = all.requests ? all.requests->expire() : never;
  return std::min({all.write_if_due(), next_step, next_deadline, all.process.next_timer()});
}

void replica::close(bool orderly) {
  auto& all = *parts_;
  if (!all.link)
    return;
  all.requests->abandon_all();
  if (orderly && all.disk.is_ready() && all.voting->write_due() != never)
    all.begin_write(*all.voting);
}

} // namespace homonym
