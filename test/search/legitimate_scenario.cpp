#include "search/legitimate_scenario.hpp"

#include <fmt/format.h>

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/actors/random_source.hpp>

namespace {

using namespace homonym;

struct fitting_stack {
  std::string consensus;
  std::vector<std::string> detectors;
};

const std::vector<fitting_stack> fitting_stacks{
    {"majority", {"polling"}},
    {"majority", {"oracle:h-omega"}},
    {"majority", {"oracle:hp", "hp-to-h-omega"}},
    {"fast-majority", {"polling"}},
    {"fast-majority", {"oracle:h-omega"}},
    {"quorum", {"polling", "ident"}},
    {"quorum", {"oracle:h-omega", "oracle:h-sigma"}},
    {"quorum", {"oracle:omega", "omega-to-h-omega", "oracle:sigma", "sigma-to-h-sigma"}},
    {"quorum", {"step-count", "ap-to-hp", "hp-to-h-omega", "ap-to-h-sigma"}},
    {"anonymous-quorum", {"oracle:a-omega", "oracle:h-sigma"}},
    {"anonymous-quorum", {"oracle:a-omega", "oracle:a-sigma", "a-sigma-to-h-sigma"}},
    {"either-quorum", {"oracle:either-omega", "oracle:h-sigma"}},
    {"none", {"polling"}},
    {"none", {"oracle:sigma", "sigma-to-a-sigma", "alive", "a-sigma-to-sigma"}}};

/// Process 1 never crashes, and proposes for every key.
class scenario_author {
public:
  explicit scenario_author(std::uint64_t seed) : random_(seed) {
    auto names = stack_.detectors;
    if (decides())
      names.push_back(stack_.consensus);
    for (const auto& name : names) {
      const auto& layer = *find_algorithm(name);
      naming_ = std::max(naming_, layer.naming);
      timing_ = std::max(timing_, layer.timing);
      may_restart_ = may_restart_ && layer.survives_restart();
    }
  }

  std::string write(const std::string& variant) {
    maybe(0.2, "title = 'Drawn'\nversion = 1");
    add("seed = {}", random_.below(1000));
    if (random_.chance(0.3))
      add("until = {}\nto_limit = {}", time(5000, 9000), random_.chance(0.2));
    write_algorithm(variant);
    write_processes();
    write_network();
    write_faults();
    if (decides() && random_.chance(0.4))
      write_proposals();
    else if (decides() && !starts_late_ && random_.chance(0.3))
      write_moves();
    if (uses("oracle:h-omega") && random_.chance(0.6))
      write_oracle();
    return text_;
  }

private:
  template <class... Parts>
  void add(fmt::format_string<Parts...> line, Parts&&... parts) {
    text_ += fmt::format(line, std::forward<Parts>(parts)...) + '\n';
  }

  void maybe(double chance, const std::string& lines) {
    if (random_.chance(chance))
      text_ += lines + '\n';
  }

  std::string time(std::uint64_t least, std::uint64_t most) {
    return fmt::format("'{}us'", unit_us_ * random_.between(least, most));
  }

  bool decides() const { return stack_.consensus != "none"; }
  bool is_timely() const { return timing_ == timing_need::synchrony; }
  bool uses(const std::string& name) const {
    return std::ranges::count(stack_.detectors, name) > 0;
  }

  void write_algorithm(const std::string& variant) {
    add("[algorithm]\nconsensus = '{}'\ndetectors = ['{}']\nvariant = '{}'", stack_.consensus,
        fmt::join(stack_.detectors, "', '"), variant);
    add("period = {}", time(10, 60));
    maybe(0.2, "timeout_shrinks = false");
    if (stack_.consensus.ends_with("majority"))
      needed_ = n_ / 2 + 1;
    if (needed_ > 1 && random_.chance(0.3)) {
      needed_ = random_.between(needed_, n_);
      add("alpha = {}", needed_);
    }
  }

  void write_processes() {
    for (std::uint64_t written = 0; written < n_;) {
      const auto count = naming_ == naming_need::unique ? 1 : random_.between(1, n_ - written);
      add("[[process]]\nid = 'id{}'\ncount = {}", naming_ == naming_need::anonymous ? 0 : written,
          count);
      if (decides())
        maybe(0.5, fmt::format("propose = 'v{}'", random_.below(3)));
      if (written == 0)
        first_group_ = naming_ == naming_need::anonymous ? n_ : count;
      if (!is_timely() && random_.chance(0.2)) {
        add("start = {}", time(1, 300));
        starts_late_ = true;
      }
      maybe(0.2, is_timely() || random_.chance(0.5) ? "speed = 2" : "speed = 0.25");
      written += count;
    }
  }

  void write_network() {
    add("[network]\ndelay = [{}, {}]", time(1, 1), time(1, 5));
    maybe(0.2, "duplicate = 0.2\nreliable = true");
    add("step = {}", time(10, 30));
    add("resend_after = {}", time(20, 80));
    if (random_.chance(0.3))
      add("timing = '{}synchronous'",
          timing_ == timing_need::none && random_.chance(0.5) ? "a" : "");
    if (is_timely())
      return;
    if (random_.chance(0.3)) {
      add("stabilizes_at = {}\nearly_loss = 0.3", time(10, 500));
      add("early_delay = {}", time(5, 200));
    }
    if (timing_ == timing_need::none)
      maybe(0.2, "loss = 0.1");
    for (auto rules = random_.below(3); rules > 0; --rules) {
      add("[[link]]\nfrom = {}", random_.between(1, n_));
      maybe(0.5, fmt::format("to = '1-{}'", random_.between(1, n_)));
      if (decides())
        maybe(0.4, "message = 'PH1'\nround = 1");
      if (random_.chance(0.5)) {
        add("delay = {}", time(1, 400));
      } else {
        add("at = {}\nloss = 0.9", time(0, 50));
        add("until = {}", time(60, 400));
      }
      maybe(0.2, "again_after = " + time(1, 20));
    }
  }

  void write_faults() {
    for (auto victim = n_; victim > needed_ && random_.chance(0.5); --victim, has_crashes_ = true) {
      add("[[fault]]\nkind = 'crash'\nprocess = {}", victim);
      if (decides() && random_.chance(0.5))
        add("during = 'PH1'\nround = 1\nreaches = [1]");
      else
        add("at = {}", time(0, 200));
    }
    if (is_timely())
      return;
    if (may_restart_ && random_.chance(0.4)) {
      add("[[fault]]\nkind = 'restart'\nprocess = 1\nat = {}", time(1, 200));
      add("down = {}", time(1, 100));
      maybe(0.5, fmt::format("[storage]\nkeeps_votes = true\nsync_delay = {}", time(1, 10)));
    }
    if (random_.chance(0.25)) {
      add("[[fault]]\nkind = 'pause'\nprocess = {}", random_.between(1, n_));
      add("at = {}", time(1, 100));
      add("until = {}", time(101, 600));
    }
    if (n_ > 1 && random_.chance(0.25)) {
      add("[[fault]]\nkind = 'partition'\ngroups = [[1]]\none_way = {}", random_.chance(0.5));
      add("until = {}", time(1, 600));
    }
  }

  void write_proposals() {
    for (auto keys = random_.between(1, 3); keys > 0; --keys) {
      add("[[proposal]]\nkey = 'k{}'\nprocess = '1-{}'", keys, random_.between(1, n_));
      maybe(0.5, "value = 'w'");
      maybe(0.5, "at = " + time(0, 400));
    }
  }

  void write_moves() {
    if (uses("polling"))
      add("[[move]]\nkind = 'timer'\nprocess = 1\nalgorithm = 'polling'");
    if (uses("oracle:h-omega"))
      add("[[move]]\nkind = 'output'\nprocess = 1\nclass = 'h-omega'\nleader = 'id0'\n"
          "multiplicity = 1");
    if (stack_.consensus.ends_with("majority"))
      add("[[move]]\nkind = '{}'\nprocess = 1\nfrom = {}\nmessage = 'COORD'\nnth = 1",
          random_.chance(0.5) ? "deliver" : "lose", n_);
  }

  void write_oracle() {
    const bool is_true = !has_crashes_ && random_.chance(0.5);
    add("[[oracle]]\nclass = 'h-omega'");
    if (!is_true)
      add("stabilizes_at = {}", time(10, 300));
    add("output = [{{ leader = 'id0', multiplicity = {} }}]", is_true ? first_group_ : n_ + 1);
  }

  random_source random_;
  fitting_stack stack_ = random_.pick(fitting_stacks);
  std::uint64_t n_ = random_.between(1, 5);
  std::uint64_t unit_us_ = random_.pick(std::vector<std::uint64_t>{50, 1000, 1000, 400'000});
  naming_need naming_ = naming_need::any;
  timing_need timing_ = timing_need::none;
  std::uint64_t needed_ = 1;
  std::uint64_t first_group_ = 0;
  bool may_restart_ = true;
  bool starts_late_ = false;
  bool has_crashes_ = false;
  std::string text_;
};

} // namespace

std::string legitimate_scenario(std::uint64_t seed, const std::string& variant) {
  return scenario_author{seed}.write(variant);
}
