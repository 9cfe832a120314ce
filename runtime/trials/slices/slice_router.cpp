#include <csignal>

#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/scenario/assumptions.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/trials/slices/slice_router.hpp>

namespace homonym {
namespace {

/// For the starting signal to reach everyone, and for last words to leave.
constexpr duration grace = std::chrono::milliseconds{50};

} // namespace

slice_router::slice_router(const scenario& described, const slice_options& options)
    : plan_(described.plan), options_(options), header_(header_of(described, run_mode::nodes)),
      judge_(header_) {}

void slice_router::start(mesh_host& host) {
  host_ = &host;
  for (const auto process : options_.hosted)
    host.spawn(process, {plan_.processes[process].id, plan_.stack, plan_.settings});
  router_.emplace(plan_, host.processes(), static_cast<supervisor&>(*this),
                  static_cast<uplink*>(this));
  pacer_.emplace(*router_, host.processes(), [this] { return host_->now() - begins_at_; });
  for (const auto& broken : assumptions_broken_by(plan_))
    observe({{}, 0, broken});
  consider_beginning();
}

// Gathering

void slice_router::linked(peer_id peer) {
  host_->peers().send(peer, to_wire(slice_frame{slice_standing{options_.hosted, sees_everyone_}}));
  for (const auto process : std::exchange(presumed_crashed_[peer], {})) {
    router_->note_liveness(process, true);
    judge_.presume_alive(process);
  }
}

void slice_router::unlinked(peer_id peer) {
  const auto gone = others_.extract(peer);
  if (gone.empty() || begins_at_ == never || reason_)
    return;
  for (const auto process : gone.mapped().hosted) {
    if (judge_.truth().is_correct(process)) {
      presumed_crashed_[peer].push_back(process);
      follow({{}, process, events::crashed{}});
    }
  }
}

process_list slice_router::unhosted() const {
  per_process<bool> hosted(plan_.processes.size());
  for (const auto process : options_.hosted)
    hosted[process] = true;
  for (const auto& [peer, other] : others_)
    for (const auto process : other.hosted)
      hosted[process] = true;
  process_list missing;
  for (process_number process = 1; process <= hosted.size(); ++process)
    if (!hosted[process])
      missing.push_back(process);
  return missing;
}

void slice_router::take_standing(peer_id peer, slice_standing theirs) {
  for (const auto process : theirs.hosted) {
    if (process == 0 || process > plan_.processes.size())
      throw wire_error{"it hosts a process that does not exist"};
    if (std::ranges::binary_search(options_.hosted, process) && begins_at_ == never)
      throw input_error{fmt::format("another node hosts process {} too; give each its own "
                                    "--processes",
                                    process)};
  }
  others_[peer] = std::move(theirs);
  consider_beginning();
}

void slice_router::consider_beginning() {
  if (begins_at_ != never)
    return;
  if (std::exchange(sees_everyone_, unhosted().empty()) != sees_everyone_)
    host_->peers().broadcast(to_wire(slice_frame{slice_standing{options_.hosted, sees_everyone_}}));
  const auto is_ready = [](const auto& each) { return each.second.sees_everyone; };
  if (options_.hosted.front() == 1 && sees_everyone_ && std::ranges::all_of(others_, is_ready)) {
    host_->peers().broadcast(to_wire(slice_frame{starting_signal{}}));
    begins_at_ = host_->now() + grace;
  }
}

void slice_router::tick() {
  if (begins_at_ != never)
    return;
  const auto missing = unhosted();
  if (host_->now() > options_.patience || options_.interrupt())
    give_ending(std::nullopt);
  else if (host_->now() > std::chrono::milliseconds{500} &&
           std::exchange(last_told_missing_, missing.size()) != missing.size())
    options_.notice(notice_level::info, "waiting for a node that hosts " + name_processes(missing));
}

// Running

void slice_router::heard(peer_id peer, std::string_view payload) {
  auto frame = from_wire<slice_frame>(payload);
  if (reason_ || dies_)
    return;
  std::visit(overloaded{
                 [&](shipment& arrived) { take_shipment(std::move(arrived)); },
                 [&](event& elsewhere) { follow(std::move(elsewhere)); },
                 [&](slice_standing& theirs) { take_standing(peer, std::move(theirs)); },
                 [&](starting_signal) { begins_at_ = std::min(begins_at_, host_->now() + grace); },
             },
             frame);
}

void slice_router::take_shipment(shipment arrived) {
  const auto exists = [this](process_number process) {
    return process >= 1 && process <= plan_.processes.size();
  };
  const auto* numbered = std::get_if<numbered_message>(&arrived.carried.sent);
  const bool for_consensus = numbered == nullptr || belongs_to_consensus(kind_of(numbered->body));
  if (!exists(arrived.carried.from) || (for_consensus && plan_.consensus() == nullptr) ||
      (arrived.audience && !std::ranges::all_of(*arrived.audience, exists)))
    throw wire_error{"it sent a message that has no place in this scenario"};
  router_->receive(std::move(arrived));
}

void slice_router::follow(event elsewhere) {
  if (const auto objection = header_.objection_to(elsewhere); !objection.empty())
    throw wire_error{objection};
  if (const auto* ended = std::get_if<events::ended>(&elsewhere.what)) {
    router_->finish(ended->reason);
    return;
  }
  elsewhere.time = std::max(elsewhere.time, router_->now());
  judge_.observe(elsewhere);
  const bool restarted = std::holds_alternative<events::restarted>(elsewhere.what);
  if (restarted || std::holds_alternative<events::crashed>(elsewhere.what))
    router_->note_liveness(elsewhere.process, restarted);
}

void slice_router::reported(process_number process, std::vector<effect>&& done) {
  pacer_->take_report(process, std::move(done));
}

duration slice_router::work() {
  if (host_->now() >= leaves_at_) {
    if (dies_)
      std::raise(SIGKILL);
    give_ending(reason_);
    return never;
  }
  if (begins_at_ == never || leaves_at_ != never)
    return leaves_at_;
  const auto due = pacer_->dispatch_due();
  if (router_->outcome() && !dies_)
    conclude(*router_->outcome());
  return std::min(leaves_at_, due == never ? never : begins_at_ + due);
}

void slice_router::observe(const event& happened) {
  if (dies_)
    return;
  if (options_.trace != nullptr)
    options_.trace->observe(happened);
  const bool is_detail = std::holds_alternative<events::branched>(happened.what) ||
                         std::holds_alternative<events::state_reached>(happened.what);
  if (happened.is_traffic() || (is_detail && own_properties().empty()))
    return;
  judge_.observe(happened);
  if (happened.process != 0 || std::holds_alternative<events::ended>(happened.what))
    host_->peers().broadcast(to_wire(slice_frame{happened}));
}

bool slice_router::wants_traffic() const {
  return options_.trace != nullptr && options_.trace->wants_traffic();
}

bool slice_router::interrupted(duration /*now*/, std::uint64_t /*deliveries*/) {
  return options_.interrupt();
}

void slice_router::ship(const shipment& leaving) {
  host_->peers().broadcast(to_wire(slice_frame{leaving}));
}

// Ending

void slice_router::die() {
  // The last to go has to say that the run is over, or it would seem to have been cut short.
  if (judge_.truth().correct().empty() && !plan_.has_restarts())
    return;
  dies_ = true;
  leaves_at_ = host_->now();
}

void slice_router::conclude(const events::ended& ended) {
  for (const auto& broken : assumptions_broken_by_crashes(plan_, judge_.truth().correct()))
    observe({router_->now(), 0, broken});
  if (ended.reason == end_reason::untimely)
    observe({router_->now(), 0,
             events::assumption_broken{"synchrony", "a message came after its step had ended"}});
  observe({router_->now(), 0, ended});
  reason_ = ended.reason;
  leaves_at_ = host_->now() + grace;
}

void slice_router::give_ending(std::optional<end_reason> reason) {
  if (!std::exchange(has_ended_, true))
    ending_.set_value(reason);
}

void slice_router::fail(const std::exception_ptr& failure) {
  if (!std::exchange(has_ended_, true))
    ending_.set_exception(failure);
}

} // namespace homonym
