#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_limits.hpp>
#include <homonym/internal/runtime/lab/plugin/plugins.hpp>

namespace homonym {

void plugin_arguments::load() const {
  const auto allowed =
      timeout ? duration_flag("--plugin-timeout", *timeout) : plugin_limits::usual_timeout;
  if (allowed < std::chrono::milliseconds{1})
    throw input_error{"--plugin-timeout must be at least 1ms"};
  for (const auto& each : commands)
    load_plugin(each, allowed);
}

std::vector<std::string> plugin_arguments::as_flags() const {
  std::vector<std::string> flags;
  for (const auto& each : commands)
    flags.insert(flags.end(), {"--plugin", each});
  if (timeout)
    flags.insert(flags.end(), {"--plugin-timeout", *timeout});
  return flags;
}

std::string plugin_arguments::as_shell_words() const {
  std::string words;
  for (const auto& each : as_flags())
    words += ' ' + shell_word(each);
  return words;
}

} // namespace homonym
