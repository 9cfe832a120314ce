#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/child_process.hpp"

BOOST_AUTO_TEST_SUITE(manual_test)

const std::string source = HOMONYM_SOURCE_DIR;

BOOST_AUTO_TEST_CASE(the_help_of_every_command_has_an_example) {
  const auto help = run_homonym({"--help"}).out;
  const auto listed = help.substr(help.find("Subcommands:\n") + 13);
  const auto lines = split_at(listed.substr(0, listed.find("\n\n")), '\n');
  BOOST_TEST(lines.size() >= 12U);
  for (const auto& line : lines) {
    const auto command = split_at(trimmed(line), ' ').front();
    const auto own = run_homonym({command, "--help"}).out;
    BOOST_TEST(mentions(own.substr(own.find("Examples:")), "homonym " + command));
  }
}

std::string without_indentation(std::string_view text) {
  std::string flat;
  for (const auto& line : split_at(text, '\n'))
    flat += std::string{trimmed(line)} + '\n';
  return flat;
}

BOOST_AUTO_TEST_CASE(every_snippet_of_cpp_comes_from_an_example) {
  std::string examples;
  for (const auto* name : {"embedding", "lock_holder", "actor_test", "new_detector"})
    examples += without_indentation(contents_of(source + "/examples/library/" + name + ".cpp"));
  const auto pages = contents_of(source + "/README.md") + contents_of(source + "/docs/library.md");
  int snippets = 0;
  for (auto at = pages.find("```cpp\n"); at != pages.npos;
       at = pages.find("```cpp\n", at), ++snippets) {
    at += 7;
    BOOST_TEST(
        mentions(examples, without_indentation(pages.substr(at, pages.find("\n```", at) - at))));
  }
  BOOST_TEST(snippets >= 5);
}

BOOST_AUTO_TEST_SUITE_END()
