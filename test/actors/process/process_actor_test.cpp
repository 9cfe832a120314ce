#include <homonym/internal/actors/process/algorithm_stack.hpp>
#include <homonym/internal/runtime/base/errors.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(process_actor_test)

BOOST_AUTO_TEST_CASE(every_algorithm_is_a_value) {
  for (const auto& entry : catalog()) {
    if (entry.role == algorithm_role::oracle || entry.name.starts_with("test-"))
      continue;
    const auto original = entry.make({"a"}, {.alpha = 2, .membership = {"a"}});
    auto copy = original;
    BOOST_TEST((copy == original && hash_of(copy) == hash_of(original)), entry.name);

    std::vector<effect> ignored;
    effects out{ignored, 0};
    for (const auto& heard :
         {message{msg::polling{1, {"b"}}}, message{msg::ident{{"b"}}}, message{msg::alive{{"b"}}},
          message{msg::leader{{"b"}}}, message{msg::ph1{1, {"v"}}}})
      copy.on(heard, out);
    for (const auto& read : std::vector<detector_output>{
             hp_output{{"b"}}, h_omega_output{{{"b"}}, 1}, omega_output{{"b"}}, sigma_output{{"b"}},
             a_sigma_output{{{"x", 1}}}, ap_output{1}, xi_output{{{"b"}}}})
      copy.on(read, out);
    BOOST_TEST((copy != original && hash_of(copy) != hash_of(original)), entry.name);
  }
}

BOOST_AUTO_TEST_CASE(a_layer_reads_only_the_nearest_layer_that_gives_its_class) {
  const auto plan = scenario_of("a", "[algorithm]\ndetectors = ['oracle:h-omega', 'polling']").plan;
  algorithm_stack stack{{"a"}, plan.stack, plan.settings};
  stack.prompt_all(proposal{{"v"}});
  BOOST_TEST(stack.read_oracle(0, h_omega_output{{{"a"}}, 0}).size() == 1U);
  BOOST_TEST(stack.read_oracle(1, h_omega_output{{{"a"}}, 0}).size() > 1U);
}

struct throwing_detector {
  static void on(start, effects& /*out*/) { throw std::logic_error{"planted"}; }

  bool operator==(const throwing_detector&) const = default;
  static auto state() { return std::tuple{}; }
};

BOOST_AUTO_TEST_CASE(an_exception_in_a_process_fails_the_run) {
  const catalog_entry throwing{.name = "throwing", .make = [](const auto&, const auto&) {
                                 return algorithm::of(throwing_detector{});
                               }};
  auto doomed = scenario_of("ab");
  doomed.plan.stack.insert(doomed.plan.stack.begin(), &throwing);
  for (const auto mode : {run_mode::simulated, run_mode::threads})
    BOOST_TEST(
        mentions(error_from<std::runtime_error>([&] { run_scenario(doomed, {mode}); }), "planted"));
}

struct failing_disk final : observer {
  void observe(const event& happened) override {
    if (std::holds_alternative<events::decided>(happened.what))
      throw environment_error{"disk full"};
  }
};

BOOST_AUTO_TEST_CASE(an_exception_in_an_observer_reaches_the_caller_with_its_type) {
  failing_disk disk;
  for (const auto mode : {run_mode::simulated, run_mode::threads})
    BOOST_CHECK_THROW(run_scenario(scenario_of("ab"), {mode, {&disk}}), environment_error);
}

BOOST_AUTO_TEST_SUITE_END()
