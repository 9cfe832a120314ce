#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/census.hpp>
#include <homonym/internal/runtime/cluster/replica/detection/detection.hpp>

namespace homonym {

namespace {

constexpr unsigned late_replies_of_a_laggard = 3;
constexpr unsigned ticks_until_forgotten = 300;

} // namespace

void detection::send(message body, bool is_for_laggards) {
  if (kind_of(body) == message_kind::ident && (!steps_ || steps_->step() == 0)) {
    first_ident_ = std::move(body);
    return;
  }
  if (const auto* poll = std::get_if<msg::polling>(&body); poll != nullptr && !is_for_laggards)
    round_ = poll->round;
  detector_frame leaving{is_for_laggards, {steps_ ? steps_->step() : 0, std::move(body)}};
  const auto bytes = encode_frame(leaving);
  const auto* holders = addressee_of(leaving.sent.body);
  if (holders == nullptr)
    around_.network->broadcast(bytes);
  else
    for (const auto& [peer, view] : seats_.peers())
      if (view.said.id == *holders)
        around_.network->send(peer, bytes);
  if (holders == nullptr || (*holders == seats_.own().id && !is_for_laggards))
    deliver(seats_.own_seat(), seats_.own().can_lead, std::move(leaving));
}

void detection::heard(peer_id peer, detector_frame arrived) {
  const auto& from = *seats_.find(peer);
  auto& body = arrived.sent.body;
  if (belongs_to_consensus(kind_of(body)))
    throw wire_error{"it sent a vote outside any batch"};
  if (const auto* poll = std::get_if<msg::polling>(&body))
    ticks_since_poll_[poll->id] = 0;
  if (auto* reply = std::get_if<msg::p_reply>(&body)) {
    // Identifiers end up in JSON, which can hold only UTF-8.
    if (!is_utf8(reply->replier.text))
      throw wire_error{"it sent text that is not UTF-8"};
    const bool is_observer = around_.settings.size > 0 && from.seat == 0;
    if (is_observer ? !admits_reply(peer, *reply, arrived.is_for_laggards)
                    : arrived.is_for_laggards)
      return;
  }
  deliver(from.seat, from.said.can_lead, std::move(arrived));
}

bool detection::admits_reply(peer_id observer, msg::p_reply& reply, bool is_for_laggards) {
  auto& late = late_replies_[observer];
  if (late == late_replies_of_a_laggard || is_for_laggards)
    return late == late_replies_of_a_laggard && is_for_laggards;
  if (reply.first > reply.last)
    return true;
  // A newcomer's first rounds are far behind everyone's, however quickly it answers.
  if (reply.last >= round_)
    late = 0;
  else if (reply.last > late_replies_of_a_laggard)
    ++late;
  reply.first = std::max(reply.first, round_);
  return reply.last >= round_;
}

void detection::deliver(seat_number seat, bool can_lead, detector_frame arrived) {
  auto& body = arrived.sent.body;
  if (kind_of(body) == message_kind::ident &&
      !(steps_ && seat != 0 && steps_->admit(seat, arrived.sent)))
    return;
  if (auto* reply = std::get_if<msg::p_reply>(&body);
      reply != nullptr && around_.settings.size > 0) {
    const auto role = seat == 0  ? node_role::observer
                      : can_lead ? node_role::able_voter
                                 : node_role::hindered_voter;
    reply->replier = marked_identifier{reply->replier, role}.marked();
  }
  (arrived.is_for_laggards ? laggards_process() : process_).hand(body);
}

void detection::counted(multiset trusted) {
  trusted_ = std::move(trusted);
  has_new_count_ = true;
}

std::optional<multiset> detection::take_count() {
  if (!std::exchange(has_new_count_, false))
    return std::nullopt;
  auto all = trusted_;
  if (polls_laggards_)
    for (const auto& [id, times] : trusted_laggards_)
      all.add(id, times);
  return all;
}

process_driver& detection::laggards_process() {
  return laggards_process_ ? *laggards_process_ : laggards_process_.emplace(around_, false);
}

duration detection::count_laggards() {
  if (!laggards_process_)
    return never;
  if (polls_laggards_)
    laggards_process_->fire_due_timers();
  laggards_process_->collect([this](effect& done) {
    if (auto* body = std::get_if<message>(&done.what)) {
      send(std::move(*body), true);
    } else if (auto* output = std::get_if<hp_output>(std::get_if<detector_output>(&done.what))) {
      trusted_laggards_ = std::move(output->h_trusted);
      has_new_count_ = true;
    }
  });
  return polls_laggards_ ? laggards_process_->next_timer() : never;
}

void detection::tick() {
  std::erase_if(late_replies_, [this](const auto& each) {
    const auto* view = seats_.find(each.first);
    return view == nullptr || view->seat != 0;
  });
  const bool has_laggards = std::ranges::any_of(
      late_replies_, [](const auto& each) { return each.second == late_replies_of_a_laggard; });
  has_new_count_ |= std::exchange(polls_laggards_, has_laggards) != has_laggards;
  if (has_laggards && laggards_process().next_timer() == never) {
    around_.note("laggard");
    laggards_process().hand(start{});
  }
  forget_the_departed();
}

void detection::forget_the_departed() {
  for (auto each = ticks_since_poll_.begin(); each != ticks_since_poll_.end();) {
    const auto has_it = [&each](const auto& peer) { return peer.second.said.id == each->first; };
    if (++each->second < ticks_until_forgotten || each->first == seats_.own().id ||
        std::ranges::any_of(seats_.peers(), has_it)) {
      ++each;
      continue;
    }
    process_.hand(departure{each->first});
    if (laggards_process_)
      laggards_process_->hand(departure{each->first});
    each = ticks_since_poll_.erase(each);
  }
}

void detection::took_seat() {
  if (const auto step = around_.settings.assume_synchrony)
    steps_.emplace(seats_.own().paxos.fixed.founded_at, *step, around_.clock.wall());
}

duration detection::work() {
  // A count taken before the first links would make every new node a lone leader for a moment.
  if (!has_started_ && (seats_.has_seen_everyone() || seats_.own_seat() != 0 ||
                        (seats_.is_out_of_patience() && seats_.peers().size() > 0))) {
    has_started_ = true;
    process_.hand(start{});
  }
  if (steps_)
    keep_step();
  return std::min(count_laggards(), steps_ ? steps_->next_boundary() - clock_offset_ : never);
}

void detection::keep_step() {
  const auto now = around_.clock.now() + clock_offset_;
  if (now < steps_->next_boundary())
    return;
  const auto early = steps_->begin_step(now);
  if (steps_->step() == 1)
    send(first_ident_.value());
  else
    process_.hand(step_end{});
  for (const auto& each : early)
    process_.hand(each);
}

} // namespace homonym
