#include <algorithm>

#include <homonym/internal/actors/detectors/polling_detector.hpp>
#include <homonym/internal/actors/reductions/hp_to_h_omega.hpp>

namespace homonym {

polling_detector::polling_detector(identifier id, duration period, paper_variant variant,
                                   bool timeout_shrinks)
    : id_(std::move(id)), period_(period), variant_(variant), published_timeout_(period),
      repaired_timeout_(period, timeout_shrinks) {}

// Task T1

void polling_detector::on(start, effects& out) {
  open_round(out);
}

void polling_detector::on(timeout, effects& out) {
  if (const auto rest = repaired_timeout_.pass_checkpoint()) {
    out.set_timer(*rest);
    return;
  }
  close_round(out);
  open_round(out);
}

void polling_detector::open_round(effects& out) {
  out.broadcast(msg::polling{round_, id_});
  out.set_timer(repaired() ? repaired_timeout_.open_round() : published_timeout_);
}

void polling_detector::close_round(effects& out) {
  std::vector<identifier> answered;
  answered.reserve(replies_.size());
  for (const auto& reply : replies_)
    if (reply.first <= round_ && round_ <= reply.last)
      answered.push_back(reply.replier);
  out.update(trusted_, hp_output{multiset{std::move(answered)}});
  out.update(leader_, elect_smallest(trusted_));

  if (repaired() && repaired_timeout_.close_round(round_, !trusted_.h_trusted.empty()))
    out.note("timeout-shrinks", round_);
  ++rounds_closed_;
  ++round_;
  if (repaired() && newest_round_ > round_) {
    round_ = newest_round_;
    out.note("skip-rounds", round_);
  }
  std::erase_if(replies_, [this](const answer& reply) { return reply.last < round_; });
  for (auto& known : mship_)
    known.told_this_round = false;
}

// Task T2

polling_detector::member& polling_detector::member_called(const identifier& id) {
  const auto place = std::ranges::lower_bound(mship_, id, {}, &member::id);
  return place != mship_.end() && place->id == id ? *place : *mship_.insert(place, {id});
}

void polling_detector::on(const msg::polling& poll, effects& out) {
  auto& known = member_called(poll.id);
  if (known.latest_r < poll.round) {
    // An answer to rounds from before this process was there would look late to everyone.
    const bool newcomer = known.latest_r == 0 || rounds_closed_ < rounds_as_newcomer;
    const auto first = repaired() && newcomer ? poll.round : known.latest_r + 1;
    out.broadcast(msg::p_reply{first, poll.round, poll.id, id_});
    known.latest_r = poll.round;
  } else if (repaired() && known.latest_r - poll.round > ordinary_lag && !known.told_this_round) {
    known.told_this_round = true;
    out.note("tell-round", known.latest_r + 1);
    out.broadcast(msg::p_reply{known.latest_r + 1, known.latest_r, poll.id, id_});
  }
}

void polling_detector::on(const msg::p_reply& reply, effects& out) {
  if (reply.polled != id_)
    return;
  newest_round_ = std::max({newest_round_, reply.first, reply.last});
  if (reply.last >= std::max(reply.first, round_))
    replies_.push_back({reply.first, reply.last, reply.replier});

  if (repaired()) {
    // A homonym that has just started answers its own first polls, which is no sign of delay.
    const bool from_a_newcomer =
        reply.last <= rounds_as_newcomer && round_ > 2 * rounds_as_newcomer;
    if (!from_a_newcomer && repaired_timeout_.hear(reply, round_))
      out.note("timeout-grows", round_);
  } else if (reply.first < round_) {
    published_timeout_ += period_;
    out.note("timeout-grows", round_);
  }
}

void polling_detector::on(const departure& gone, effects& /*out*/) {
  std::erase_if(mship_, [&gone](const member& known) { return known.id == gone.id; });
}

} // namespace homonym
