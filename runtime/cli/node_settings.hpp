#pragma once

#include <span>
#include <string_view>

#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cluster/http/api_server.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>

namespace homonym {

enum class flag_type : std::uint8_t { text, list, number, boolean };

struct node_flag {
  std::string_view name;
  flag_type type;
  std::string_view shape; ///< Empty for a boolean.
  std::string_view help;
};

/// The one list behind the flags of `node`, the keys of its config file and its variables.
std::span<const node_flag> node_flags();

struct node_settings {
  node_options node;
  std::optional<std::string> propose;
  std::optional<duration> timeout;
  api_options api;
  std::string on_change;
  std::string scenario;
  std::string processes;
  std::string trace;
  bool json = false;
  std::vector<std::string> command;
  duration grace = std::chrono::seconds{10};
};

/// A flag wins over a variable, and a variable over the config file.
node_settings node_settings_from(const node_arguments& arguments, std::vector<std::string> command);

} // namespace homonym
