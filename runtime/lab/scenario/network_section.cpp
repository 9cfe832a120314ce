#include <algorithm>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/scenario/sections.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

delay_range read_delay(const toml_field& field) {
  const auto ends = field.list(SIZE_MAX);
  if (ends.empty() || ends.size() > 2)
    field.refuse(R"(give one duration, or the least and the greatest, as in ["1ms", "5ms"])");
  const delay_range delay{ends.front().time(), ends.back().time()};
  if (delay.least > delay.greatest)
    field.refuse("the least delay comes first; swap the two");
  return delay;
}

void read_early_period(const toml_field& table, network_plan& network) {
  const auto stabilizes_at = table.find("stabilizes_at");
  const auto early_delay = table.find("early_delay");
  const auto early_loss = table.find("early_loss");
  network.stabilizes_at = stabilizes_at ? stabilizes_at->time() : duration{};
  network.early_loss = early_loss ? early_loss->probability() : 0;
  network.early_delay = network.delay;
  if (early_delay)
    network.early_delay = read_delay(*early_delay);
  else if (stabilizes_at)
    network.early_delay.greatest = std::min(longest_duration, 80 * network.delay.greatest);
  if (const auto idle = network.early_loss > 0 ? early_loss : early_delay; idle && !stabilizes_at)
    idle->refuse("applies only before stabilization; add a line such as stabilizes_at = \"2s\"");
}

/// Rules may leave `from` or `to` out to mean everyone, so an empty list is likely a slip.
process_list read_link_end(const toml_field& table, std::string_view key, const world& plan) {
  const auto field = table.find(key);
  auto chosen = field ? read_process_list(*field, plan) : process_list{};
  if (field && chosen.empty())
    field->refuse("names no process; leave the key out to mean every process");
  return chosen;
}

} // namespace

void read_network(const toml_field& document, world& plan) {
  const toml::table nothing;
  const auto table = document.find("network").value_or(toml_field{nothing, "network"});
  table.allow_keys({"timing", "delay", "stabilizes_at", "early_delay", "early_loss", "loss",
                    "duplicate", "reliable", "step", "resend_after"});
  auto& network = plan.network;
  if (const auto timing = table.find("timing"))
    network.timing = static_cast<timing_model>(timing->choice(timing_names));
  if (const auto delay = table.find("delay"))
    network.delay = read_delay(*delay);
  read_early_period(table, network);
  if (const auto loss = table.find("loss"))
    network.loss = loss->probability();
  if (const auto duplicate = table.find("duplicate"))
    network.duplicate = duplicate->probability();
  if (const auto reliable = table.find("reliable"))
    network.reliable = reliable->boolean();

  const auto timed = [&table](std::string_view key, duration otherwise) {
    const auto field = table.find(key);
    return field ? field->time(100us) : std::min(otherwise, longest_duration);
  };
  const duration least_step = network.timing == timing_model::synchronous ? 20ms : 100ms;
  network.step = timed("step", std::max(least_step, 2 * network.delay.greatest));
  network.resend_after =
      timed("resend_after", std::max<duration>(200ms, 4 * network.delay.greatest));
}

void read_storage(const toml_field& document, world& plan) {
  if (plan.has_restarts())
    plan.storage.sync_delay = {200us, 2ms};
  const auto table = document.find("storage");
  if (!table)
    return;
  table->allow_keys({"sync_delay", "keeps_votes"});
  if (const auto delay = table->find("sync_delay"))
    plan.storage.sync_delay = read_delay(*delay);
  if (const auto keeps = table->find("keeps_votes"))
    plan.storage.keeps_votes = keeps->boolean();
}

void read_links(const toml_field& document, world& plan) {
  for (const auto& table : tables_of(document, "link", scenario_limits::link_rules)) {
    table.allow_keys(
        {"from", "to", "message", "round", "at", "until", "delay", "loss", "again_after"});
    link_rule rule;
    rule.from = read_link_end(table, "from", plan);
    rule.to = read_link_end(table, "to", plan);
    if (const auto kind = table.find("message"))
      rule.only_kind = read_message_kind(*kind, plan);
    rule.only_round = read_round(table, rule.only_kind);
    rule.active = read_interval(table);
    if (const auto loss = table.find("loss"))
      rule.loss = loss->probability();
    if (const auto again = table.find("again_after"))
      rule.again_after = again->time();
    if ((!rule.loss && !rule.again_after) || table.find("delay"))
      rule.delay = read_delay(table.require("delay", "\"50ms\""));
    plan.links.push_back(std::move(rule));
  }
}

} // namespace homonym
