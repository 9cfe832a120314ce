#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>

namespace homonym {
namespace {

class trial_observer final : public observer {
public:
  trial_observer(trial& into, keep kept, std::string_view sought)
      : into_(into), kept_(kept), sought_(sought) {}

  std::optional<flaw> first_sighting;

  bool wants_traffic() const override { return kept_ == keep::all_events; }

  void observe(const event& happened) override {
    if (const auto* branch = std::get_if<events::branched>(&happened.what)) {
      if (into_.branches.insert(branch->name).second && branch->name == sought_)
        first_sighting = {fmt::format("process {} takes that branch", happened.process),
                          {happened.process},
                          happened.time};
    } else if (const auto* broken = std::get_if<events::assumption_broken>(&happened.what)) {
      into_.broken_assumptions.emplace(broken->name, broken->detail);
    } else if (const auto* ended = std::get_if<events::ended>(&happened.what)) {
      into_.deliveries = ended->deliveries;
    }
    if (kept_ != keep::no_events)
      into_.events.push_back(happened);
  }

private:
  trial& into_;
  keep kept_;
  std::string_view sought_;
};

} // namespace

const finding* trial::fault() const {
  if (const auto* violation = judged.first_violation())
    return violation;
  const auto unmet = std::ranges::find(judged.findings, verdict::inconclusive, &finding::status);
  return unmet != judged.findings.end() && broken_assumptions.empty() && !only_seeks ? &*unmet
                                                                                     : nullptr;
}

bool trial::fails_like(const trial& other) const {
  const auto* found = fault();
  if (found == nullptr || found->property != other.fault()->property ||
      found->status != other.fault()->status ||
      !std::ranges::all_of(broken_assumptions, [&other](const auto& each) {
        return other.broken_assumptions.contains(each.first);
      }))
    return false;
  return std::ranges::equal(judged.findings, other.judged.findings, std::less_equal{},
                            &finding::status, &finding::status);
}

trial try_scenario(const scenario& tried, keep kept, const std::function<bool()>& interrupt) {
  trial result{.only_seeks = !tried.sought.empty()};
  trial_observer watcher{result, kept, tried.sought};
  result.judged = run_scenario(
      tried, {.observers = {&watcher}, .interrupt = [&interrupt](duration, std::uint64_t) {
                return interrupt && interrupt();
              }});
  std::erase_if(result.judged.findings, [&](const finding& each) {
    if (each.is_for_some_run && each.since && result.branches.insert(each.property).second &&
        each.property == tried.sought)
      watcher.first_sighting = {"that property is true", {}, each.since};
    return each.is_for_some_run;
  });
  if (result.only_seeks)
    result.judged.findings.push_back({tried.sought, "",
                                      watcher.first_sighting ? verdict::violated : verdict::holds,
                                      watcher.first_sighting});
  return result;
}

std::optional<scenario> through_its_file(const scenario& written) try {
  const auto text = to_toml(written);
  constexpr std::size_t room_for_a_comment = 4096;
  if (text.size() + room_for_a_comment > scenario_limits::file_bytes)
    return std::nullopt;
  auto read = parse_scenario(text, "");
  read.sought = written.sought;
  return read;
} catch (const input_error&) {
  return std::nullopt;
}

} // namespace homonym
