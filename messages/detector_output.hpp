#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include <homonym/internal/messages/label.hpp>
#include <homonym/internal/messages/multiset.hpp>

// What a process reads from each class of failure detector. A detector that has published nothing
// has no output yet, which is how a variable without a safe initial value begins.
namespace homonym {

/// ◇HP̄: eventually the identifiers of the correct processes, with their multiplicities.
struct hp_output {
  multiset h_trusted;

  bool operator==(const hp_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("trusted", self.h_trusted); }
};

/// HΩ: eventually one correct identifier, and the number of correct processes that hold it.
struct h_omega_output {
  std::optional<identifier> h_leader; ///< None while nobody is trusted.
  std::size_t h_multiplicity = 0;

  bool operator==(const h_omega_output&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("leader", self.h_leader);
    visit("multiplicity", self.h_multiplicity);
  }
};

/// Any processes that hold the label `name` and whose identifiers make up `ids` are a quorum.
struct h_quorum {
  label name;
  multiset ids;

  auto operator<=>(const h_quorum&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("label", self.name);
    visit("ids", self.ids);
  }
};

/// HΣ: quorums that all intersect, and the labels under which this process takes part in them.
struct h_sigma_output {
  std::vector<h_quorum> h_quora;
  label_set h_labels;

  bool operator==(const h_sigma_output&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("quora", self.h_quora);
    visit("labels", self.h_labels);
  }
};

/// Ω: eventually the same correct process everywhere.
struct omega_output {
  identifier leader;

  bool operator==(const omega_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("leader", self.leader); }
};

/// Σ: a quorum that intersects every other, and eventually holds only correct processes.
struct sigma_output {
  multiset trusted;

  bool operator==(const sigma_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("trusted", self.trusted); }
};

/// AΩ: eventually true at exactly one correct process.
struct a_omega_output {
  bool a_leader = false;

  bool operator==(const a_omega_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("is_leader", self.a_leader); }
};

/// Any `size` processes that hold a pair with the label `name` are a quorum.
struct a_quorum {
  label name;
  std::size_t size = 0;

  bool operator==(const a_quorum&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("label", self.name);
    visit("size", self.size);
  }
};

/// AΣ: anonymous quorums that all intersect.
struct a_sigma_output {
  std::vector<a_quorum> a_sigma;

  bool operator==(const a_sigma_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("quora", self.a_sigma); }
};

/// AP̄: never less than the number of live processes, and eventually equal to it.
struct ap_output {
  std::size_t anap = 0;

  bool operator==(const ap_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("count", self.anap); }
};

/// Ξ: a list in which the correct processes eventually come first.
struct xi_output {
  std::vector<identifier> alive;

  bool operator==(const xi_output&) const = default;

  static void fields(auto& self, auto&& visit) { visit("alive", self.alive); }
};

/// AΩ ⊕ HΩ: neither for a while, and then the same one of the two at all processes.
struct either_omega_output {
  std::optional<a_omega_output> as_a_omega;
  std::optional<h_omega_output> as_h_omega;

  bool operator==(const either_omega_output&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit("a_omega", self.as_a_omega);
    visit("h_omega", self.as_h_omega);
  }
};

using detector_output =
    std::variant<hp_output, h_omega_output, h_sigma_output, omega_output, sigma_output,
                 a_omega_output, a_sigma_output, ap_output, xi_output, either_omega_output>;

/// In the order of `detector_output`.
enum class detector_class : std::uint8_t {
  hp,
  h_omega,
  h_sigma,
  omega,
  sigma,
  a_omega,
  a_sigma,
  ap,
  xi,
  either_omega,
};

inline constexpr std::array<std::string_view, std::variant_size_v<detector_output>> class_names{
    "hp", "h-omega", "h-sigma", "omega", "sigma", "a-omega", "a-sigma", "ap", "xi", "either-omega"};

inline detector_class class_of(const detector_output& output) {
  return static_cast<detector_class>(output.index());
}

/// `leader` is of AΩ or HΩ.
inline either_omega_output as_either(const detector_output& leader) {
  if (const auto* claim = std::get_if<a_omega_output>(&leader))
    return {*claim, std::nullopt};
  return {std::nullopt, std::get<h_omega_output>(leader)};
}

/// None while it is neither.
inline std::optional<detector_output> chosen_in(const either_omega_output& output) {
  if (output.as_a_omega)
    return *output.as_a_omega;
  return output.as_h_omega ? std::optional<detector_output>{*output.as_h_omega} : std::nullopt;
}

/// Whether its outputs bind a detector for all time, so that none can be made up on the spot.
inline bool is_about_quorums(detector_class of) {
  using enum detector_class;
  return of == h_sigma || of == sigma || of == a_sigma;
}

/// The name in files and property names.
inline std::string_view name_of(detector_class of) {
  return class_names.at(static_cast<std::size_t>(of));
}

/// The name in the paper.
inline std::string_view symbol_of(detector_class of) {
  constexpr decltype(class_names) symbols{"◇HP̄", "HΩ", "HΣ", "Ω", "Σ",
                                          "AΩ",  "AΣ", "AP̄", "Ξ", "AΩ⊕HΩ"};
  return symbols.at(static_cast<std::size_t>(of));
}

} // namespace homonym
