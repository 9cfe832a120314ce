#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/census.hpp>
#include <homonym/internal/runtime/cluster/replica/node_router.hpp>

namespace homonym {
namespace {

constexpr process_number the_process = 1;

/// The link layer addresses a reply to this; the router knows which peer asked.
constexpr link_token whoever_asked = UINT32_MAX;

/// A wait that is over sooner than this is not worth a line in the log.
constexpr duration wait_worth_telling = std::chrono::milliseconds{500};

stack_plan stack_for(const node_options& options) {
  if (options.assume_synchrony)
    return {find_algorithm("polling"), find_algorithm("ident"), find_algorithm("quorum")};
  if (options.size > 0)
    return {find_algorithm("polling"), find_algorithm("majority")};
  return {find_algorithm("polling")};
}

progress progress_of(const link_endpoint* link) {
  if (link == nullptr)
    return {};
  progress held{link->log().size()};
  for (const auto& saved : link->resumptions())
    held.undecided_messages += saved.sent.size();
  return held;
}

/// Keys and identifiers end up in JSON, which can hold only UTF-8.
void require_text(const message& body) {
  const auto* reply = std::get_if<msg::p_reply>(&body);
  const auto* key = key_of(body);
  if ((reply != nullptr && !is_utf8(reply->replier.text)) ||
      (key != nullptr && !is_utf8(key->text)))
    throw wire_error{"it sent text that is not UTF-8"};
}

} // namespace

node_router::node_router(const node_options& options, node_events events)
    : options_(options), events_(std::move(events)),
      store_(options.size > 0 ? std::make_unique<sqlite_store>(options.data_dir) : nullptr),
      link_(store_ ? std::make_unique<link_endpoint>(*store_, true) : nullptr),
      seating_(options, store_.get(), progress_of(link_.get()), events_.on_notice) {
  status_ = {.id = options.id, .size = options.size, .waiting_for = "its first count"};
}

void node_router::start(mesh_host& host) {
  host_ = &host;
  clock_offset_ = wall_clock() - host.now();
  const algorithm_settings settings{.period = options_.period, .alpha = options_.size / 2 + 1};
  host.spawn(the_process, {{options_.id}, stack_for(options_), settings});
}

void node_router::hand(const process_signal& signal) {
  host_->processes().hand(the_process, signal);
}

// From peers

void node_router::linked(peer_id peer) {
  seating_.linked(peer);
  host_->peers().send(peer, to_wire(node_frame{seating_.own()}));
}

void node_router::unlinked(peer_id peer) {
  seating_.unlinked(peer);
}

void node_router::heard(peer_id peer, std::string_view payload) {
  auto frame = from_wire<node_frame>(payload);
  if (auto* said = std::get_if<standing>(&frame)) {
    seating_.heard(peer, std::move(*said));
    // The votes that follow on this link may depend on what it said.
    review_seat(false);
    return;
  }
  const auto* view = seating_.find(peer);
  if (view == nullptr || (!link_ && !std::holds_alternative<packet>(frame)))
    return;
  std::visit(overloaded{
                 [&](packet& arrived) {
                   take_packet(peer, view->seat, view->said.can_lead, std::move(arrived));
                 },
                 [&](const offer& offered) { take_offer(peer, offered); },
                 [&](const key_question& asked) { take_question(peer, asked); },
                 [&](const key_answer& given) { take_answer(peer, given); },
                 [](const standing&) {},
             },
             frame);
  send_outgoing(peer);
}

void node_router::take_packet(peer_id peer, link_token seat, bool can_lead, packet arrived) {
  auto* numbered = std::get_if<numbered_message>(&arrived);
  if (numbered != nullptr && peer != host_->peers().self())
    require_text(numbered->body);
  bool for_process = true;
  if (numbered == nullptr || belongs_to_consensus(kind_of(numbered->body))) {
    // Without room on the disk, whatever it took in would pile up. It catches up afterwards.
    for_process = link_ && can_save() &&
                  link_->receive(seating_.own_seat(), seat, whoever_asked, arrived, outgoing_);
  } else if (kind_of(numbered->body) == message_kind::ident) {
    for_process = steps_ && seat != 0 && steps_->admit(seat, *numbered);
  } else if (auto* reply = std::get_if<msg::p_reply>(&numbered->body); reply != nullptr && link_) {
    mark_unless_it_can_lead(reply->replier, seat != 0, can_lead);
  }
  if (for_process)
    host_->processes().hand(the_process, numbered->body);
}

// From the process

void node_router::reported(process_number /*process*/, std::vector<effect> done) {
  for (auto& each : done)
    std::visit(
        overloaded{
            [&](message& body) { broadcast(std::move(body)); },
            [&](timer_request timer) { timers_.emplace(host_->now() + timer.after, each.layer); },
            [&](detector_output& output) {
              if (auto* counted = std::get_if<hp_output>(&output)) {
                trusted_ = std::move(counted->h_trusted);
                refresh_status();
              }
            },
            [&](decision& made) {
              requests_.decided(made.key, made.decided);
              events_.on_decision(made.key.text, made.decided.text);
              hand(dismissal{std::move(made.key)});
            },
            [](branch_taken) {},
        },
        each.what);
  send_outgoing(host_->peers().self());
}

void node_router::broadcast(message body) {
  const auto kind = kind_of(body);
  if (kind == message_kind::ident && (!steps_ || steps_->step() == 0))
    first_ident_ = std::move(body);
  else if (!belongs_to_consensus(kind))
    outgoing_.push_back({numbered_message{steps_ ? steps_->step() : 0, std::move(body)}});
  else if (kind == message_kind::decide || seating_.own_seat() != 0)
    link_->send(std::move(body), outgoing_);
}

void node_router::send_outgoing(peer_id asker) {
  auto& peers = host_->peers();
  const auto seat = seating_.own_seat();
  // What this node sends to itself may add answers, which are for itself too.
  for (; !outgoing_.empty(); asker = peers.self()) {
    leaving_.swap(outgoing_);
    for (auto& [sent, to] : leaving_) {
      const auto* numbered = std::get_if<numbered_message>(&sent);
      const auto kind = numbered != nullptr ? std::optional{kind_of(numbered->body)} : std::nullopt;
      if (kind && belongs_to_consensus(*kind) && seat == 0)
        continue;
      const auto* polled = numbered != nullptr ? addressee_of(numbered->body) : nullptr;
      const bool to_self = to != 0             ? asker == peers.self()
                           : polled != nullptr ? polled->text == options_.id
                                               : kind != message_kind::decide;
      node_frame frame{std::move(sent)};
      auto& bytes = frame_bytes_;
      bytes.clear();
      wire_writer{bytes}.put(frame);
      auto& own_copy = std::get<packet>(frame);
      if (to != 0) {
        peers.send(asker, bytes);
      } else if (polled == nullptr) {
        peers.broadcast(bytes);
      } else {
        const auto& holders = *addressee_of(std::get<numbered_message>(own_copy).body);
        for (const auto& [peer, view] : seating_.peers())
          if (view.said.id == holders)
            peers.send(peer, bytes);
      }
      if (to_self)
        take_packet(peers.self(), seat, seating_.own().can_lead, std::move(own_copy));
    }
    leaving_.clear();
  }
}

// In between

void node_router::tick() {
  if (link_ && !can_save())
    sync();
  review_seat(true);
  if (link_ && can_save())
    link_->tick(outgoing_);
  send_outgoing(host_->peers().self());
  for (const auto number : requests_.numbers())
    if (auto* waiting = requests_.find(number))
      pursue(number, *waiting);
  refresh_status();
}

duration node_router::work() {
  const auto now = host_->now();
  for (; !timers_.empty() && timers_.begin()->first <= now; timers_.erase(timers_.begin()))
    hand(timer_expired{timers_.begin()->second});
  // A count taken before the first links would make every new node a lone leader for a moment.
  if (!has_started_ && host_->peers().has_looked_everywhere() && seating_.has_heard_all()) {
    has_started_ = true;
    hand(homonym::start{});
  }
  review_seat(false);
  requests_.expire(now, [this](const request& overdue) { return explain_timeout(overdue); });
  keep_step();

  const auto need = link_ && can_save() ? link_->needs_sync() : sync_need::none;
  if (need == sync_need::soon)
    lazy_sync_at_ = std::min(lazy_sync_at_, now + link_endpoint::lazy_sync);
  if (need == sync_need::now || now >= lazy_sync_at_)
    sync();
  return std::min({timers_.empty() ? never : timers_.begin()->first, lazy_sync_at_,
                   requests_.next_deadline(),
                   steps_ ? steps_->next_boundary() - clock_offset_ : never});
}

void node_router::sync() {
  const bool could_save = can_save();
  lazy_sync_at_ = never;
  link_->sync(outgoing_);
  send_outgoing(host_->peers().self());
  if (can_save() == could_save)
    return;
  events_.on_notice(could_save ? notice_level::warning : notice_level::info,
                    could_save ? fmt::format("cannot write to the data directory ({}); not voting "
                                             "until there is room",
                                             store_->trouble())
                               : "the data directory takes writes again");
  review_seat(true);
}

void node_router::keep_step() {
  const auto now = host_->now() + clock_offset_;
  if (!steps_ || now < steps_->next_boundary())
    return;
  const auto early = steps_->begin_step(now);
  if (steps_->step() == 1)
    broadcast(first_ident_.value());
  else
    hand(step_end{});
  for (const auto& each : early)
    host_->processes().hand(the_process, each);
  send_outgoing(host_->peers().self());
}

void node_router::review_seat(bool on_tick) {
  auto& peers = host_->peers();
  const auto made = seating_.review(peers.self(), peers.has_looked_everywhere(), on_tick);
  if (made.standing_changed)
    peers.broadcast(to_wire(node_frame{seating_.own()}));
  if (made.lost_votes) {
    for (const auto& abandoned : link_->abandon_votes())
      hand(dismissal{abandoned});
  }
  if (made.took_seat) {
    if (options_.assume_synchrony)
      steps_.emplace(seating_.own().pact.fixed.first_step, *options_.assume_synchrony,
                     wall_clock());
    for (auto& saved : link_->resumptions())
      hand(std::move(saved));
    for (const auto number : requests_.numbers())
      if (auto* waiting = requests_.find(number))
        pursue(number, *waiting);
  }
  if (made.standing_changed)
    refresh_status();
}

void node_router::close(bool orderly) {
  requests_.expire(never, [](const request&) { return "the node has stopped"; });
  if (orderly && link_ && link_->needs_sync() != sync_need::none)
    link_->sync(outgoing_);
}

// Status

std::string node_router::hindrance() const {
  if (link_ && !can_save())
    return "room in the data directory: " + store_->trouble();
  if (!seating_.is_settled())
    return seating_.hindrance();
  if (trusted_.empty())
    return "its first count";
  const auto reachable = voters_among(trusted_);
  if (const auto needed = options_.assume_synchrony ? 1 : options_.size / 2 + 1;
      link_ && reachable < needed)
    return fmt::format("a majority: it can reach {} of {} voters, and needs {}", reachable,
                       options_.size, needed);
  return {};
}

void node_router::refresh_status() {
  auto next = status();
  const auto before =
      std::tuple{next.trusted, next.leader, next.multiplicity, next.is_leader, next.voter};
  next.voter = seating_.own_seat() != 0;
  take_census(trusted_, seating_.own().can_lead, next);
  if (next.waiting_for.empty())
    waiting_since_ = host_->now();
  next.waiting_for = hindrance();
  next.peers = seating_.peers().size();
  next.bytes_sent = host_->peers().bytes_sent();
  if (link_) {
    next.undecided_keys = link_->open_keys();
    next.decisions = link_->log().size();
    next.commits = store_->commits();
  }
  {
    const std::lock_guard held{status_lock_};
    status_ = next;
  }
  if (before != std::tie(next.trusted, next.leader, next.multiplicity, next.is_leader, next.voter))
    events_.on_change(next);
  if (next.waiting_for.empty())
    last_told_.clear();
  else if (host_->now() - waiting_since_ >= wait_worth_telling &&
           std::exchange(last_told_, next.waiting_for) != next.waiting_for)
    events_.on_notice(notice_level::info, "waiting for " + next.waiting_for);
}

node_status node_router::status() const {
  const std::lock_guard held{status_lock_};
  return status_;
}

} // namespace homonym
