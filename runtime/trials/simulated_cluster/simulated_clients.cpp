#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_clients.hpp>

namespace homonym {
namespace {

/// A large one is a short name and padding.
std::string name_value(const std::string& text) {
  const auto name = printable(text.substr(0, text.find('.')));
  return name.size() < text.size() ? fmt::format("{} ({} KiB)", name, text.size() / 1024) : name;
}

std::string describe_request(const planned_request& asked) {
  if (asked.lists)
    return "the list of " + in_quotes(asked.key);
  return asked.proposed
             ? fmt::format("the proposal of {} for {}", name_value(*asked.proposed), asked.key)
             : "the read of " + asked.key;
}

std::string describe_outcome(const outcome& result) {
  if (result.kind == outcome_kind::decided && result.value.empty())
    return counted(result.decisions.size(), "decision");
  return result.kind == outcome_kind::decided ? name_value(result.value) : result.reason;
}

} // namespace

simulated_clients::simulated_clients(simulated_world& world,
                                     std::deque<simulated_machine>& machines,
                                     history_checker& history)
    : world_(world), machines_(machines), history_(history) {
  for (const auto& machine : world.plan.machines)
    for (const auto& entry : machine.legacy.value_or(std::vector<legacy_entry>{}))
      history.proposed(entry.key.text.str(), entry.held.text.str());
  for (const auto& [key, won] : world.plan.acknowledged_before) {
    history.proposed(key, won);
    history.shown(std::nullopt, {key, won});
  }
  for (const auto& asked : world.plan.requests)
    world.time.at(asked.at, [this, &asked] { send(add(asked, false)); });
}

std::uint64_t simulated_clients::add(planned_request asked, bool is_insisted_on) {
  // Such a node refuses reads and lists. A proposal shows the value of a key just as well.
  if (world_.plan.synchronous_step && !asked.proposed)
    asked = {asked.at, asked.machine, asked.lists ? "listed" : asked.key, "read",
             asked.then_read_at};
  open_[++made_] = {std::move(asked), is_insisted_on};
  return made_;
}

void simulated_clients::insist(planned_request asked) {
  send(add(std::move(asked), true));
}

void simulated_clients::give_up() {
  given_up_through_ = made_;
}

void simulated_clients::send(std::uint64_t number) {
  auto& open = open_.at(number);
  const auto& asked = open.asked;
  auto& machine = machines_[asked.machine];
  if (number <= given_up_through_ || (!machine.is_running() && !open.is_insisted_on))
    return;
  if (!machine.is_running())
    return world_.time.after(node_tick, [this, number] { send(number); });
  if (!open.is_insisted_on)
    world_.log.tell(
        [&] { return name_machine(asked.machine) + " gets " + describe_request(asked); });
  if (asked.proposed)
    history_.proposed(asked.key, *asked.proposed);
  if (!asked.lists)
    open.had_been_shown = history_.has_been_shown(asked.key);
  else if (open.listed.empty())
    open.shown_before = history_.shown_keys();
  open.sent_at = world_.time.now();
  const auto kind = asked.lists      ? request_kind::list
                    : asked.proposed ? request_kind::propose
                                     : request_kind::read;
  machine.submit({kind,
                  {asked.key},
                  {asked.proposed.value_or("")},
                  timeout,
                  [this, number](const outcome& result) { answered(number, result); },
                  {asked.key, open.listed.empty() ? 0 : open.listed.back().revision, 7}});
}

void simulated_clients::take_page(std::uint64_t number, const outcome& page) {
  auto& open = open_.at(number);
  std::ranges::copy(page.decisions, std::back_inserter(open.listed));
  if (page.more)
    return world_.time.after({}, [this, number] { send(number); });
  history_.listed(open.asked.machine, open.asked.key, open.listed, open.shown_before);
  open_.erase(number);
}

void simulated_clients::answered(std::uint64_t number, const outcome& result) {
  auto& open = open_.at(number);
  const auto& asked = open.asked;
  open.sent_at.reset();
  if (!open.is_insisted_on)
    world_.log.tell([&] {
      return fmt::format("{} answers {}: {}", name_machine(asked.machine), describe_request(asked),
                         describe_outcome(result));
    });
  if (result.kind == outcome_kind::decided && asked.lists)
    return take_page(number, result);
  if (result.kind == outcome_kind::decided) {
    history_.shown(asked.machine, {asked.key, result.value, result.revision});
    if (asked.proposed && *asked.proposed != result.value)
      world_.log.reach("outvoted-proposal");
    if (asked.proposed && !machines_[asked.machine].holds_a_seat())
      world_.log.reach("observer-proposal");
    if (const auto reader = asked.then_read_at)
      world_.time.after({}, [this, reader, key = asked.key] {
        send(add({{}, *reader, key}, false));
      });
  } else if (result.kind == outcome_kind::undecided) {
    world_.log.reach("undecided-read");
    history_.missed(asked.machine, asked.key, open.had_been_shown);
  } else {
    world_.log.reach(result.kind == outcome_kind::overloaded ? "overload" : "no-answer");
    if (open.is_insisted_on)
      return world_.time.after(node_tick, [this, number] { send(number); });
  }
  open_.erase(number);
}

std::optional<std::string> simulated_clients::unanswered_at(machine_index machine) const {
  for (const auto& [number, open] : open_)
    if (open.is_insisted_on && number > given_up_through_ && open.asked.machine == machine)
      return describe_request(open.asked);
  return std::nullopt;
}

void simulated_clients::check_timeouts() const {
  for (const auto& [number, open] : open_) {
    const auto& machine = machines_[open.asked.machine];
    if (open.sent_at && machine.is_running() && !machine.is_paused() &&
        *open.sent_at > machine.awake_since() &&
        world_.time.now() - *open.sent_at > timeout * 11 / 10)
      throw broken_property{"timeouts", fmt::format("{} has let the timeout of {} pass",
                                                    name_machine(open.asked.machine),
                                                    describe_request(open.asked))};
  }
}

} // namespace homonym
