#include <algorithm>
#include <stdexcept>

#include <homonym/internal/actors/consensus/either_consensus.hpp>
#include <homonym/internal/actors/consensus/fast_majority.hpp>
#include <homonym/internal/actors/consensus/majority_consensus.hpp>
#include <homonym/internal/actors/consensus/per_key.hpp>
#include <homonym/internal/actors/consensus/quorum_consensus.hpp>
#include <homonym/internal/actors/detectors/alive_detector.hpp>
#include <homonym/internal/actors/detectors/first_claim_candidate.hpp>
#include <homonym/internal/actors/detectors/ident_detector.hpp>
#include <homonym/internal/actors/detectors/polling_detector.hpp>
#include <homonym/internal/actors/detectors/step_count_detector.hpp>
#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/actors/reductions/a_omega_equivalence.hpp>
#include <homonym/internal/actors/reductions/a_sigma_to_h_sigma.hpp>
#include <homonym/internal/actors/reductions/a_sigma_to_sigma.hpp>
#include <homonym/internal/actors/reductions/ap_reductions.hpp>
#include <homonym/internal/actors/reductions/h_sigma_to_sigma.hpp>
#include <homonym/internal/actors/reductions/hp_to_h_omega.hpp>
#include <homonym/internal/actors/reductions/omega_equivalence.hpp>
#include <homonym/internal/actors/reductions/sigma_to_a_sigma.hpp>
#include <homonym/internal/actors/reductions/sigma_to_h_sigma.hpp>

namespace homonym {
namespace {

/// An oracle's place in a stack. Its outputs come from the router, so it does nothing itself.
struct oracle_port {
  bool operator==(const oracle_port&) const = default;
  static auto state() { return std::tuple{}; }
};

/// Makes an algorithm from its identifier, if it takes one, and the listed settings.
template <class Algorithm, auto... Entitlements>
algorithm make([[maybe_unused]] const identifier& id,
               [[maybe_unused]] const algorithm_settings& settings) {
  if constexpr (std::is_default_constructible_v<Algorithm>)
    return algorithm::of(Algorithm{});
  else
    return algorithm::of(Algorithm{id, settings.*Entitlements...});
}

template <auto Form>
algorithm make_quorum(const identifier& id, const algorithm_settings& settings) {
  return algorithm::of(per_key{Form(id, settings.variant)});
}

algorithm make_either(const identifier& id, const algorithm_settings& settings) {
  return algorithm::of(per_key{either_consensus{id, settings.variant}});
}

algorithm make_majority(const identifier& id, const algorithm_settings& settings) {
  return algorithm::of(per_key{majority_consensus{id, settings.alpha}});
}

algorithm make_fast_majority(const identifier& id, const algorithm_settings& settings) {
  return algorithm::of(
      per_key{fast_majority{id, settings.alpha, settings.membership.size(), settings.period}});
}

catalog_entry oracle_entry(std::string_view name, detector_class gives,
                           naming_need naming = naming_need::any) {
  return {name, algorithm_role::oracle, {}, {gives}, {}, naming, {}, make<oracle_port>};
}

std::deque<catalog_entry> list_algorithms() {
  using enum algorithm_role;
  using enum detector_class;
  using enum naming_need;
  using kind = message_kind;
  using set = algorithm_settings;
  const std::vector votes{kind::coord, kind::ph0, kind::ph1, kind::ph2, kind::decide};
  using names = std::vector<std::string_view>;
  const auto joined = [](names first, const names& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  const names rounds{"round",       "later-round", "offer-ph0", "adopt-ph0",  "est2-value",
                     "est2-bottom", "rec-value",   "rec-mixed", "rec-bottom", "relay-decide"};
  const names leaders{"lead-alone", "lead-in-group"};
  const auto with_quorums = joined(rounds, {"sub-round", "leave-on-ph2", "leave-on-coord"});
  // clang-format off
  return {
    // name, role, needs, gives, sends, identifiers, timing, and how to make one
    {"polling", detector, {}, {hp, h_omega}, {kind::polling, kind::p_reply}, any,
     timing_need::partial_synchrony,
     make<polling_detector, &set::period, &set::variant, &set::timeout_shrinks>,
     {"timeout-grows", "timeout-shrinks", "skip-rounds", "tell-round"}},
    {"ident", detector, {}, {h_sigma}, {kind::ident}, any, timing_need::synchrony,
     make<ident_detector>},
    {"alive", detector, {}, {xi}, {kind::alive}, unique, {}, make<alive_detector, &set::period>},
    {"step-count", detector, {}, {ap}, {kind::alive}, any, timing_need::synchrony,
     make<step_count_detector>},
    {"first-claim", detector, {}, {a_omega}, {kind::alive}, any, timing_need::partial_synchrony,
     make<first_claim_candidate, &set::period>, {}, false, false, true},

    oracle_entry("oracle:hp", hp),
    oracle_entry("oracle:h-omega", h_omega),
    oracle_entry("oracle:h-sigma", h_sigma),
    oracle_entry("oracle:omega", omega, unique),
    oracle_entry("oracle:sigma", sigma, unique),
    oracle_entry("oracle:a-omega", a_omega),
    oracle_entry("oracle:either-omega", either_omega),
    oracle_entry("oracle:a-sigma", a_sigma),
    oracle_entry("oracle:ap", ap),
    oracle_entry("oracle:xi", xi, unique),

    {"hp-to-h-omega", reduction, {hp}, {h_omega}, {}, any, {}, make<hp_to_h_omega>},
    {"omega-to-h-omega", reduction, {omega}, {h_omega}, {}, unique, {}, make<omega_to_h_omega>},
    {"h-omega-to-omega", reduction, {h_omega}, {omega}, {}, unique, {}, make<h_omega_to_omega>},
    {"omega-to-a-omega", reduction, {omega}, {a_omega}, {}, unique, {}, make<omega_to_a_omega>},
    {"a-omega-to-omega", reduction, {a_omega}, {omega}, {kind::leader}, unique, {},
     make<a_omega_to_omega, &set::period>},
    {"sigma-to-h-sigma", reduction, {sigma}, {h_sigma}, {kind::ident}, unique, {},
     make<sigma_to_h_sigma, &set::period>},
    {"sigma-to-h-sigma-known", reduction, {sigma}, {h_sigma}, {}, unique, {},
     make<sigma_to_h_sigma_known, &set::membership>},
    {"h-sigma-to-sigma", reduction, {h_sigma, xi}, {sigma}, {kind::labels}, unique, {},
     make<h_sigma_to_sigma, &set::period>},
    {"sigma-to-a-sigma", reduction, {sigma}, {a_sigma}, {kind::quorum}, unique, {},
     make<sigma_to_a_sigma, &set::period>},
    {"a-sigma-to-sigma", reduction, {a_sigma, xi}, {sigma}, {kind::labels}, unique, {},
     make<a_sigma_to_sigma, &set::period>},
    {"a-sigma-to-h-sigma", reduction, {a_sigma}, {h_sigma}, {}, anonymous, {},
     make<a_sigma_to_h_sigma>},
    {"ap-to-hp", reduction, {ap}, {hp}, {}, anonymous, {}, make<ap_to_hp>},
    {"ap-to-h-sigma", reduction, {ap}, {h_sigma}, {}, anonymous, {}, make<ap_to_h_sigma>},

    {"majority", consensus, {h_omega}, {}, votes, any, {}, make_majority,
     joined(joined(rounds, leaders), {"join", "resume"}), true},
    {"fast-majority", consensus, {h_omega}, {}, votes, any, timing_need::partial_synchrony,
     make_fast_majority,
     joined(joined(rounds, leaders),
            {"join", "resume", "unanimous", "stop-waiting"}),
     true, true},
    {"quorum", consensus, {h_omega, h_sigma}, {}, votes, any, {},
     make_quorum<quorum_consensus::with_h_omega>, joined(with_quorums, leaders)},
    {"anonymous-quorum", consensus, {a_omega, h_sigma}, {}, votes, any, {},
     make_quorum<quorum_consensus::with_a_omega>, with_quorums},
    {"either-quorum", consensus, {either_omega, h_sigma}, {}, votes, any, {}, make_either,
     joined(joined(with_quorums, leaders), {"as-a-omega", "as-h-omega"})},
  };
  // clang-format on
}

std::deque<catalog_entry>& all_entries() {
  static auto entries = list_algorithms();
  return entries;
}

} // namespace

bool catalog_entry::needs_class(detector_class wanted) const {
  return std::ranges::find(needs, wanted) != needs.end();
}

bool catalog_entry::gives_class(detector_class wanted) const {
  return std::ranges::find(gives, wanted) != gives.end();
}

bool catalog_entry::sends_kind(message_kind wanted) const {
  return std::ranges::find(sends, wanted) != sends.end();
}

std::vector<message_selector> catalog_entry::selectors() const {
  std::vector<message_selector> all;
  for (const auto kind : sends) {
    if (!is_of_a_plugin(kind) || plugin_messages.empty())
      all.emplace_back(kind);
    else
      for (const auto& type : plugin_messages)
        all.emplace_back(kind, type);
  }
  return all;
}

bool catalog_entry::survives_restart() const {
  if (role == algorithm_role::consensus)
    return resumes;
  using enum detector_class;
  return std::ranges::none_of(std::array{h_sigma, sigma, a_sigma, ap},
                              [this](auto of) { return needs_class(of) || gives_class(of); });
}

const std::deque<catalog_entry>& catalog() {
  return all_entries();
}

void add_to_catalog(catalog_entry added) {
  if (added.name.empty() || added.name == "none" || find_algorithm(added.name) != nullptr)
    throw std::invalid_argument{"the name \"" + std::string{added.name} + "\" is not free"};
  all_entries().push_back(std::move(added));
}

const catalog_entry* find_algorithm(std::string_view name) {
  for (const auto& entry : catalog())
    if (entry.name == name)
      return &entry;
  return nullptr;
}

} // namespace homonym
