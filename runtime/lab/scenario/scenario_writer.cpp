#include <algorithm>

#include <fmt/format.h>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {
namespace {

/// Writes keys in the order of the manual, which toml++ would sort.
class toml_writer {
public:
  void table(std::string_view header) { text_ += fmt::format("\n{}\n", header); }

  template <class T>
  void key(std::string_view name, const T& held) {
    text_ += fmt::format("{} = {}\n", name, literal(held));
  }

  template <class T>
  void key_if(bool wanted, std::string_view name, const T& held) {
    if (wanted)
      key(name, held);
  }

  template <class T>
  void key_if(std::string_view name, const std::optional<T>& held) {
    if (held)
      key(name, *held);
  }

  void keys_of(const detector_output& output) {
    const auto write =
        overloaded{[this](std::string_view name, const std::optional<a_omega_output>& held) {
                     key_if(name, held);
                   },
                   [this](std::string_view name, const std::optional<h_omega_output>& held) {
                     key_if(name, held);
                   },
                   [this](std::string_view name, const auto& member) { this->key(name, member); }};
    std::visit([&write](const auto& held) { held.fields(held, write); }, output);
  }

  void window(interval active) {
    key_if(active.from > duration{}, "at", active.from);
    key_if(active.until != never, "until", active.until);
  }

  std::string take() { return std::move(text_); }

private:
  static std::string literal(std::string_view text) {
    std::string quoted = "\"";
    while (const auto next = first_character(text)) {
      if (is_control(next->code))
        quoted += fmt::format("\\u{:04X}", next->code);
      else if (next->code == '"' || next->code == '\\')
        quoted += {'\\', text.front()};
      else
        quoted += text.substr(0, next->bytes);
      text.remove_prefix(next->bytes);
    }
    return quoted + '"';
  }

  static std::string literal(duration length) { return literal(exact_duration(length)); }
  static std::string literal(const message_selector& type) { return literal(type.name()); }

  static std::string literal(delay_range delay) {
    return delay.least == delay.greatest ? literal(delay.least)
                                         : literal(std::vector{delay.least, delay.greatest});
  }

  static std::string literal(const std::optional<identifier>& id) {
    return literal(id.value_or(identifier{}));
  }

  static std::string literal(const multiset& ids) {
    std::vector<identifier> spelt_out;
    for (const auto& [id, times] : ids)
      spelt_out.insert(spelt_out.end(), times, id);
    return literal(spelt_out);
  }

  // Scripts name their labels with words, and list them.
  static std::string literal(const label& name) { return literal(std::get<shared_text>(name)); }
  static std::string literal(const label_set& labels) {
    return literal(std::get<0>(labels.held()));
  }

  template <class T>
  static std::string literal(const T& held) {
    std::vector<std::string> parts;
    if constexpr (std::is_arithmetic_v<T>) {
      return fmt::format("{}", held);
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
      return literal(std::string_view{held});
    } else if constexpr (requires { held.text; }) {
      return literal(held.text);
    } else if constexpr (requires { held.begin(); }) {
      for (const auto& element : held)
        parts.push_back(literal(element));
      return fmt::format("[{}]", fmt::join(parts, ", "));
    } else {
      T::fields(held, [&](std::string_view name, const auto& member) {
        parts.push_back(fmt::format("{} = {}", name, literal(member)));
      });
      return fmt::format("{{ {} }}", fmt::join(parts, ", "));
    }
  }

  std::string text_;
};

void write_algorithm(const world& plan, toml_writer& out) {
  std::vector<std::string_view> detectors;
  for (const auto* layer : plan.stack)
    if (layer != plan.consensus())
      detectors.push_back(layer->name);
  const auto& settings = plan.settings;
  out.table("[algorithm]");
  out.key("consensus", plan.consensus() != nullptr ? plan.consensus()->name : "none");
  out.key("detectors", detectors);
  out.key("variant", variant_names.at(static_cast<std::size_t>(settings.variant)));
  out.key_if(settings.alpha != plan.processes.size() / 2 + 1, "alpha", settings.alpha);
  out.key("period", settings.period);
  out.key("timeout_shrinks", settings.timeout_shrinks);
}

/// Whether each process proposes just once, at its start, for the one unnamed decision.
bool proposes_plainly(const world& plan) {
  process_number process = 0;
  return plan.proposals.size() == plan.processes.size() &&
         std::ranges::all_of(plan.proposals, [&process](const proposal_plan& each) {
           return each.process == ++process && each.key.text.empty() && each.at == duration{};
         });
}

void write_processes(const world& plan, toml_writer& out) {
  const bool plain = proposes_plainly(plan);
  for (process_number first = 1, next = 1; first <= plan.processes.size(); first = next) {
    const auto& each = plan.processes[first];
    std::vector<value> proposals;
    for (; next <= plan.processes.size() && plan.processes[next] == each; ++next)
      proposals.push_back(plain ? plan.proposals[next - 1].proposed : value{});
    out.table("[[process]]");
    out.key("id", each.id);
    out.key_if(proposals.size() > 1, "count", proposals.size());
    const bool alike = std::ranges::count(proposals, proposals.front()) == std::ssize(proposals);
    out.key_if(plain && alike, "propose", proposals.front());
    out.key_if(plain && !alike, "propose", proposals);
    out.key_if(each.start > duration{}, "start", each.start);
    out.key_if(each.slowness_percent != 100, "speed",
               100 / static_cast<double>(each.slowness_percent));
  }
  for (const auto& each : plain ? std::vector<proposal_plan>{} : plan.proposals) {
    out.table("[[proposal]]");
    out.key("key", each.key);
    out.key("value", each.proposed);
    out.key("process", each.process);
    out.key_if(each.at > duration{}, "at", each.at);
  }
  // Without any such table, everyone would propose.
  if (plan.proposals.empty() && plan.consensus() != nullptr) {
    out.table("[[proposal]]");
    out.key("key", decision_key{});
    out.key("process", process_list{});
  }
  if (plan.has_restarts() || plan.storage.sync_delay.greatest > duration{}) {
    out.table("[storage]");
    out.key("sync_delay", plan.storage.sync_delay);
    out.key_if(!plan.storage.keeps_votes, "keeps_votes", false);
  }
}

void write_network(const world& plan, toml_writer& out) {
  const auto& network = plan.network;
  const bool early = network.stabilizes_at > duration{};
  out.table("[network]");
  out.key("timing", timing_names.at(static_cast<std::size_t>(network.timing)));
  out.key("delay", network.delay);
  out.key_if(early, "stabilizes_at", network.stabilizes_at);
  out.key_if(early, "early_delay", network.early_delay);
  out.key_if(early, "early_loss", network.early_loss);
  out.key_if(network.loss > 0, "loss", network.loss);
  out.key_if(network.duplicate > 0, "duplicate", network.duplicate);
  out.key("reliable", network.reliable);
  out.key("step", network.step);
  out.key("resend_after", network.resend_after);
  for (const auto& rule : plan.links) {
    out.table("[[link]]");
    out.key_if(!rule.from.empty(), "from", rule.from);
    out.key_if(!rule.to.empty(), "to", rule.to);
    out.key_if("message", rule.only_kind);
    out.key_if("round", rule.only_round);
    out.window(rule.active);
    out.key_if("delay", rule.delay);
    out.key_if("loss", rule.loss);
    out.key_if("again_after", rule.again_after);
  }
}

void write_faults(const world& plan, toml_writer& out) {
  const auto begin_fault = [&out](std::string_view kind) {
    out.table("[[fault]]");
    out.key("kind", kind);
  };
  for (const auto& crash : plan.crashes) {
    begin_fault(crash.down_for ? "restart" : "crash");
    out.key("process", crash.process);
    out.key_if(!crash.during || crash.at > duration{}, "at", crash.at);
    out.key_if("during", crash.during);
    out.key_if(crash.round > 0, "round", crash.round);
    out.key_if("reaches", crash.reaches);
    out.key_if("down", crash.down_for);
  }
  for (const auto& pause : plan.pauses) {
    begin_fault("pause");
    out.key("process", pause.process);
    out.window(pause.active);
  }
  for (const auto& partition : plan.partitions) {
    begin_fault("partition");
    out.key("groups", partition.groups);
    out.key_if(partition.one_way, "one_way", true);
    out.window(partition.active);
  }
}

void write_oracles(const world& plan, toml_writer& out) {
  for (const auto& oracle : plan.oracles) {
    out.table("[[oracle]]");
    out.key("class", name_of(plan.stack[oracle.layer]->gives.front()));
    out.key_if(oracle.stabilizes_at != never, "stabilizes_at", oracle.stabilizes_at);
    for (const auto& line : oracle.script) {
      out.table("[[oracle.output]]");
      out.key_if(line.at > duration{}, "at", line.at);
      out.key_if(!line.processes.empty(), "process", line.processes);
      out.keys_of(line.output);
    }
  }
}

void write_moves(const world& plan, toml_writer& out) {
  for (const auto& move : plan.moves) {
    const bool is_of_a_message = move.from != 0;
    out.table("[[move]]");
    out.key("kind", move_names.at(static_cast<std::size_t>(move.kind)));
    out.key_if(is_of_a_message, "message", move.message);
    out.key_if(move.nth > 1, "nth", move.nth);
    out.key_if(is_of_a_message, "from", move.from);
    out.key_if(move.process != 0, "process", move.process);
    out.key_if(move.kind == move_kind::timer, "algorithm", plan.stack[move.layer]->name);
    if (move.kind == move_kind::output) {
      out.key("class", name_of(class_of(move.output)));
      out.keys_of(move.output);
    }
  }
}

} // namespace

std::string to_toml(const scenario& written) {
  toml_writer out;
  out.key("version", scenario_format_version);
  out.key_if(!written.title.empty(), "title", written.title);
  out.key("seed", written.plan.seed);
  out.key("until", written.plan.until);
  out.key_if(written.plan.runs_to_limit, "to_limit", true);
  for (const auto section :
       {write_algorithm, write_processes, write_network, write_faults, write_oracles, write_moves})
    section(written.plan, out);
  return out.take();
}

} // namespace homonym
