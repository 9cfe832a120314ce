// A detector of your own, with a message of its own, under the simulator, checkers and `explore`.
// With arguments, this program is the whole homonym command: try `run --ids a,b --detectors
// beacon`.

#include <iostream>
#include <map>

#include <homonym/algorithm.hpp>
#include <homonym/simulation.hpp>

using namespace homonym;

struct beat {
  static constexpr std::string_view name = "BEAT";
  identifier id;

  static void fields(auto& self, auto&& visit) { visit("id", self.id); }
};

/// Ω among unique identifiers: follow the smallest one that was heard from lately.
class beacon {
public:
  using messages = message_types<beat>;

  beacon(identifier id, duration period) : id_(std::move(id)), period_(period) {}

  void on(start, effects& out) { on(timeout{}, out); }

  void on(timeout, effects& out) {
    auto leader = id_;
    for (auto& [id, silence] : silences_)
      if (++silence <= patience_)
        leader = std::min(leader, id);
    out.update(output_, omega_output{leader});
    out.broadcast(beat{id_});
    out.set_timer(period_);
  }

  void on(const beat& heard, effects& out) {
    if (std::exchange(silences_[heard.id], 0) > patience_) {
      out.note("was-too-hasty", 0);
      ++patience_;
    }
  }

  bool operator==(const beacon&) const = default;
  auto state() const { return std::tie(id_, period_, silences_, patience_, output_); }

private:
  identifier id_;
  duration period_;
  std::map<identifier, unsigned> silences_;
  unsigned patience_ = 2;
  omega_output output_;
};

int main(int argc, char** argv) {
  register_detector({.name = "beacon",
                     .gives = {detector_class::omega},
                     .naming = naming_need::unique,
                     .timing = timing_need::partial_synchrony},
                    [](const identifier& id, const algorithm_settings& settings) {
                      return beacon{id, settings.period};
                    });
  register_property({"one-survives", property_kind::always, [](const auto& processes) {
                       return !std::ranges::all_of(processes, &process_view::crashed);
                     }});
  if (argc > 1)
    return run_command_line(argc, argv);

  const auto three = parse_scenario(R"(
    process = [{ id = "a" }, { id = "b" }, { id = "c" }]
    algorithm = { detectors = ["beacon", "omega-to-h-omega"] }
    fault = [{ kind = "crash", process = 1, at = "1s" }])",
                                    "three.toml");
  const auto run = simulate(three, {.report = "beacon.html"});
  const auto search = explore(three, {.runs = 200});

  std::cout << run.text << search.runs << " more runs: " << name_of(search.overall) << '\n';
  return run.overall == verdict::holds && search.overall == verdict::holds ? 0 : 1;
}
