#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/lab/summary/verdict_json.hpp>

namespace homonym {
namespace {

json milliseconds_or_null(std::optional<duration> time) {
  return time ? json(in_milliseconds(*time)) : json(nullptr);
}

json process_json(process_number number, const run_header& header, const process_summary& process) {
  const auto& decided = process.decided;
  json object{{"process", number},
              {"id", header.ids[number].text.str()},
              {"proposed", process.proposed ? json(process.proposed->text.str()) : json(nullptr)},
              {"crashed", process.crashed_at.has_value()},
              {"crashed_at_ms", milliseconds_or_null(process.crashed_at)},
              {"decided", decided ? json(decided->decision.text.str()) : json(nullptr)},
              {"decided_at_ms", milliseconds_or_null(process.decided_at)},
              {"round", decided ? json(decided->round) : json(nullptr)},
              {"trusted", nullptr},
              {"leader", nullptr},
              {"multiplicity", nullptr},
              {"stable_since_ms", milliseconds_or_null(process.stable_since)},
              {"outputs", json::object()}};
  for (const auto& [key, named] : process.named_decisions)
    object["decisions"][key.text.str()] = named.text.str();
  for (const auto& [layer, state] : process.states)
    object["states"][header.name_of_layer(layer)] = json::parse(state.view());
  if (const auto* trusting = process.output<hp_output>())
    object["trusted"] = to_json(trusting->h_trusted);
  if (const auto* group = process.output<h_omega_output>()) {
    object["leader"] = group->h_leader ? json(group->h_leader->text.str()) : json(nullptr);
    object["multiplicity"] = group->h_multiplicity;
  } else if (const auto* single = process.output<omega_output>()) {
    object["leader"] = single->leader.text.str();
    object["multiplicity"] = 1;
  }
  for (const auto& [of, published] : process.outputs) {
    if (of == detector_class::hp || of == detector_class::h_omega)
      continue;
    auto& output = object["outputs"][std::string{name_of(of)}] = to_json(published.output);
    output.erase("class");
  }
  return object;
}

json finding_json(const finding& found) {
  json object{{"name", found.property}, {"status", name_of(found.status)}};
  if (!found.detector.empty())
    object["detector"] = found.detector;
  if (found.is_own)
    object["own"] = true;
  if (found.why) {
    object["reason"] = found.why->reason;
    object["time_ms"] = milliseconds_or_null(found.why->time);
    object["processes"] = found.why->processes;
  }
  return object;
}

} // namespace

json verdict_json(const run_result& result) {
  const auto& summary = result.summary;
  const auto& header = summary.header();
  const auto& ended = summary.ended();
  json object{{"verdict", name_of(result.judged.overall)},
              {"title", header.title},
              {"seed", header.seed},
              {"mode", header.mode},
              {"variant", header.variant},
              {"consensus", header.consensus},
              {"detectors", json::array()},
              {"ended", ended ? name_of(ended->reason) : "cut-short"},
              {"time_ms", in_milliseconds(summary.last_time())},
              {"deliveries", ended ? json(ended->deliveries) : json(nullptr)},
              {"processes", json::array()},
              {"properties", json::array()},
              {"broken_assumptions", json::array()},
              {"never_happened", summary.never_happened()}};
  for (const auto& layer : header.detectors)
    object["detectors"].push_back(layer.name);
  for (const auto& found : result.judged.findings)
    object["properties"].push_back(finding_json(found));
  for (const auto& [name, detail] : summary.broken_assumptions())
    object["broken_assumptions"].push_back({{"name", name}, {"detail", detail}});
  if (result.judged.overall != verdict::holds && !result.replay_command.empty())
    object["replay"] = result.replay_command;
  return object;
}

std::string result_as_json(const run_result& result) {
  auto object = verdict_json(result);
  const auto& ids = result.summary.header().ids;
  for (process_number number = 1; number <= ids.size(); ++number)
    object["processes"].push_back(
        process_json(number, result.summary.header(), result.summary.processes()[number]));
  return object.dump() + '\n';
}

} // namespace homonym
