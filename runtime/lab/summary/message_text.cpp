#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/summary/message_text.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {

std::string fields_as_text(const message& sent) {
  std::vector<std::string> parts;
  const bool is_of_plugin = plugin_part_of(sent) != nullptr;
  const auto fields = is_of_plugin ? to_json(sent)["body"] : to_json(sent);
  for (const auto& [name, held] : fields.items()) {
    // Majority consensus leaves some empty.
    const bool is_unused =
        name == "name" || held == json("") || held == 0 || (held.is_array() && held.empty());
    if (name != "type" && (is_of_plugin || !is_unused))
      parts.insert(name == "round" && is_of_plugin ? parts.begin() : parts.end(),
                   printable(name) + ' ' + (held.is_null() ? "⊥" : printable(held.dump(), 40)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string message_as_text(const message& sent) {
  return fmt::format("{}({})", printable(type_name_of(sent)), fields_as_text(sent));
}

} // namespace homonym
