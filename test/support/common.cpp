#include "support/common.hpp"

#include <cstdlib>
#include <iostream>

#include <homonym/internal/runtime/base/text_file.hpp>

std::string scratch_folder::write(std::string_view name, std::string_view contents) const {
  write_file(path(name), contents);
  return path(name);
}

std::string example_path(std::string_view name) {
  return HOMONYM_SOURCE_DIR "/examples/" + std::string{name} + ".toml";
}

std::vector<std::string> example_paths() {
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::directory_iterator{HOMONYM_SOURCE_DIR "/examples"})
    if (entry.path().extension() == ".toml")
      paths.push_back(entry.path().string());
  std::ranges::sort(paths);
  BOOST_REQUIRE(!paths.empty());
  return paths;
}

std::string contents_of(const std::string& path) {
  return read_file(path, std::size_t{1} << 30U);
}

std::map<std::string, std::string> contents_of_folder(const std::string& path) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator{path})
    files[entry.path().filename()] = contents_of(entry.path());
  return files;
}

scenario scenario_of(std::string_view ids, std::string_view more) {
  scenario_overrides overrides;
  for (const char id : ids)
    overrides.ids.emplace_back(1, id);
  return parse_scenario(more, "test.toml", overrides);
}

std::string complaints(const judgement& judged) {
  std::string text;
  for (const auto& found : judged.findings)
    if (found.why)
      text += found.property + ": " + found.why->reason + "\n";
  return text;
}

void skip_suite_unless(bool can_run, std::string_view why_not) {
  if (can_run)
    return;
  std::cout << "Skipped: " << why_not << std::endl;
  std::_Exit(77);
}

boost::test_tools::predicate_result mentions(std::string_view text, std::string_view part) {
  boost::test_tools::predicate_result result{text.find(part) != std::string_view::npos};
  result.message() << "\nexpected to find: " << part << "\nin: " << text;
  return result;
}
