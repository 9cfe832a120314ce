#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/shell_help.hpp>

namespace homonym {

std::string manual_page(const std::vector<command_help>& commands) {
  std::string page = ".TH HOMONYM 1 \"\" \"homonym " HOMONYM_VERSION "\"\n.SH NAME\n"
                     "homonym \\- agreement among processes that may share an identifier\n";
  for (const auto& command : commands) {
    page += fmt::format(".SH \"{}\"\n.nf\n",
                        &command == &commands.front() ? "DESCRIPTION" : "homonym " + command.name);
    for (const auto& line : split_at(trimmed(command.text), '\n')) {
      page += "\\&";
      for (const char c : line)
        page += c == '\\' ? "\\e" : c == '-' ? "\\-" : std::string{c};
      page += '\n';
    }
    page += ".fi\n";
  }
  return page + ".SH FILES\nThe manual and the examples are in share/doc/homonym, under the "
                "installation prefix.\n";
}

std::string bash_completion(const std::vector<command_help>& commands) {
  std::string names;
  std::string cases;
  for (const auto& command : commands) {
    if (&command == &commands.front())
      continue;
    names += command.name + ' ';
    cases += fmt::format("  {}) flags='{}' ;;\n", command.name, fmt::join(command.flags, " "));
  }
  return fmt::format(R"(_homonym() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} flags=
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    mapfile -t COMPREPLY < <(compgen -W '{}--help --version' -- "$word")
  elif [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags" -- "$word")
  fi
}}
complete -o default -F _homonym homonym
)",
                     cases, names);
}

} // namespace homonym
