#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/node_settings.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>
#include <homonym/internal/runtime/cluster/network/address.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_document.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_field.hpp>

namespace homonym {
namespace {

using enum flag_type;

// clang-format off
constexpr std::array all_node_flags{
  node_flag{"id", text, "NAME", "The identifier, which other nodes may share (default: node)"},
  node_flag{"listen", text, "HOST:PORT", "For other nodes (default 127.0.0.1:7401)"},
  node_flag{"join", list, "HOST:PORT", "A seed; may be repeated, and may be this node"},
  node_flag{"advertise", text, "HOST:PORT", "Where others should dial this node"},
  node_flag{"cluster", text, "NAME", "Only nodes with the same name link"},
  node_flag{"size", number, "N", "The voters of a new cluster; without it, only count heads"},
  node_flag{"min-size", number, "M", "Leaving without a spare, shrink the cluster, down to M seats"},
  node_flag{"start-with-majority", boolean, "", "Do not wait for all; vouch that no more exist"},
  node_flag{"join-only", boolean, "", "Never found a cluster; wait for one"},
  node_flag{"replace-after", text, "TIME", "A voter silent this long is replaced (default 5s), or never"},
  node_flag{"observer", boolean, "", "Never take a seat"},
  node_flag{"propose", text, "VALUE", "Print the decided value, and exit"},
  node_flag{"timeout", text, "TIME", "How long --propose or --scenario waits (default 30s)"},
  node_flag{"data-dir", text, "DIR", "Keep votes and decisions, to survive a restart"},
  node_flag{"api", text, "HOST:PORT", "Serve the HTTP API, as on 127.0.0.1:7400"},
  node_flag{"api-token", text, "TOKEN", "What clients must show; needed off loopback"},
  node_flag{"api-cert", text, "FILE", "Serve the API over HTTPS, with this certificate and its chain"},
  node_flag{"api-key", text, "FILE", "Its key"},
  node_flag{"on-change", text, "COMMAND", "Run when the count or the leader group changes"},
  node_flag{"grace", text, "TIME", "From SIGTERM to SIGKILL, if the node has to stop its command (default 10s)"},
  node_flag{"period", text, "TIME", "The least polling timeout (default 100ms)"},
  node_flag{"assume-synchrony", text, "STEP", "Quorum consensus, which a partition can split"},
  node_flag{"secret-file", text, "FILE", "The secret of all nodes, unless it is in $HOMONYM_SECRET"},
  node_flag{"tls-cert", text, "FILE", "This node's certificate, as PEM"},
  node_flag{"tls-key", text, "FILE", "Its key"},
  node_flag{"tls-ca", text, "FILE", "The authority that signs the certificates of all nodes"},
  node_flag{"insecure", boolean, "", "Allow an address other than loopback without TLS"},
  node_flag{"scenario", text, "FILE", "Host processes of this scenario instead"},
  node_flag{"processes", text, "1-3", "Which of them"},
  node_flag{"trace", text, "FILE", "Write their events, for `homonym check`"},
  node_flag{"config", text, "FILE", "A TOML file with any of these options as keys"},
  node_flag{"json", boolean, "", "Print JSON instead of text"},
};
// clang-format on

std::string with_underscores(std::string_view name) {
  std::string changed{name};
  std::ranges::replace(changed, '-', '_');
  return changed;
}

/// Finds each option in the first source that has it.
class option_sources {
public:
  explicit option_sources(const node_arguments& arguments) {
    for (const auto& flag : all_node_flags) {
      auto variable = "HOMONYM_" + with_underscores(flag.name);
      std::ranges::transform(variable, variable.begin(),
                             [](char c) { return static_cast<char>(std::toupper(c)); });
      const auto* inherited = std::getenv(variable.c_str());
      if (const auto given = arguments.find(flag.name); given != arguments.end())
        add(flag, fmt::format("--{}", flag.name), given->second);
      else if (inherited != nullptr && *inherited != '\0')
        add(flag, variable, {inherited});
    }
    const auto path = read_text("config");
    if (path.empty())
      return;
    file_ = {decode_text(read_file(path, std::size_t{1} << 20U), path), path};
    std::vector<std::string> spellings;
    for (const auto& flag : all_node_flags)
      if (flag.name != "config")
        spellings.push_back(std::string{flag.name});
    for (const auto& [key, held] : file_.root)
      if (std::ranges::count(spellings, key.str(), with_underscores) > 0)
        spellings.emplace_back(key.str());
    toml_field{file_}.allow_keys(std::vector<std::string_view>(spellings.begin(), spellings.end()));
  }

  std::optional<toml_field> find(std::string_view name) const {
    if (const auto place = places_.find(name); place != places_.end())
      return toml_field{*given_.get(name), place->second};
    const toml_field file{file_};
    const auto found = file.find(name);
    return found ? found : file.find(with_underscores(name));
  }

  std::string read_text(std::string_view name, const std::string& otherwise = "") const {
    const auto found = find(name);
    return found ? found->text(node_limits::value_bytes) : otherwise;
  }

  bool read_switch(std::string_view name) const {
    const auto found = find(name);
    return found && found->boolean();
  }

  std::optional<duration> read_time(std::string_view name) const {
    const auto found = find(name);
    return found ? std::optional{found->time(std::chrono::milliseconds{1})} : std::nullopt;
  }

private:
  void add(const node_flag& flag, std::string place, const std::vector<std::string>& given) {
    places_.emplace(flag.name, std::move(place));
    const auto lowered = lower_case(given.back());
    if (flag.type == text)
      given_.insert(flag.name, given.back());
    else if (flag.type == boolean && (lowered == "1" || lowered == "0"))
      given_.insert(flag.name, lowered == "1");
    else if (flag.type != list)
      set_from_text(given_, flag.name, lowered);
    else
      given_.insert(flag.name, fmt::format("{}", fmt::join(given, ",")));
  }

  toml::table given_;
  std::map<std::string, std::string, std::less<>> places_;
  toml_document file_;
};

std::string checked_address(const toml_field& field, std::string_view address) {
  try {
    host_port::parse(address);
  } catch (const input_error& failure) {
    field.refuse(failure.what());
  }
  return std::string{trimmed(address)};
}

std::string read_address(const option_sources& sources, std::string_view name,
                         std::string otherwise) {
  const auto found = sources.find(name);
  return found ? checked_address(*found, found->text(512)) : std::move(otherwise);
}

network_options read_network_options(const option_sources& sources) {
  network_options network;
  network.listen = read_address(sources, "listen", network.listen);
  network.advertise = read_address(sources, "advertise", "");
  network.cluster = sources.read_text("cluster", network.cluster);
  network.insecure = sources.read_switch("insecure");
  if (const auto seeds = sources.find("join"))
    for (const auto& element : seeds->list(512))
      for (const auto& seed : split_at(element.text(node_limits::value_bytes), ','))
        network.join.push_back(checked_address(element, seed));
  network.secret_file = sources.read_text("secret-file");
  // It is no option, since `ps` shows flags, and config files are passed around.
  if (char* secret = std::getenv("HOMONYM_SECRET")) {
    network.secret = secret;
    // Commands that the node runs have no need of it, and could read it in /proc.
    std::fill_n(secret, network.secret.size(), '\0');
    unsetenv("HOMONYM_SECRET");
  }
  const tls_files tls{sources.read_text("tls-cert"), sources.read_text("tls-key"),
                      sources.read_text("tls-ca")};
  if (!tls.certificate.empty() && !tls.key.empty() && !tls.ca.empty())
    network.tls = tls;
  else if (!(tls.certificate + tls.key + tls.ca).empty())
    throw input_error{"TLS needs all three of --tls-cert, --tls-key and --tls-ca"};
  return network;
}

void refuse_mixed_uses(const option_sources& sources, const node_settings& settings) {
  const auto refuse_any = [&sources](std::initializer_list<std::string_view> names,
                                     std::string_view why) {
    for (const auto name : names)
      if (const auto found = sources.find(name))
        found->refuse(why);
  };
  if (const auto& api = settings.api;
      !(api.cert + api.key).empty() && (api.cert.empty() || api.key.empty() || api.address.empty()))
    throw input_error{"HTTPS needs all three of --api, --api-cert and --api-key"};
  if (!settings.command.empty())
    refuse_any({"propose", "scenario"},
               "does not go with a command after --; remove one of the two");
  if (!settings.scenario.empty()) {
    refuse_any({"id", "size", "start-with-majority", "propose", "data-dir", "api", "on-change",
                "period", "replace-after", "observer", "join-only", "min-size"},
               "does not go with --scenario, which describes the processes; remove one of the two");
    if (settings.processes.empty())
      throw input_error{"--scenario needs --processes, such as 1-3, to say which run here"};
    return;
  }
  refuse_any({"processes", "trace"}, "is for a slice of a scenario; add --scenario");
  if (settings.node.size == 0)
    refuse_any({"propose"}, "a decision needs the number of voters; add --size");
}

} // namespace

std::span<const node_flag> node_flags() {
  return all_node_flags;
}

node_settings node_settings_from(const node_arguments& arguments,
                                 std::vector<std::string> command) {
  const option_sources sources{arguments};
  node_settings settings;
  auto& node = settings.node;
  node.id = sources.read_text("id", "node");
  node.network = read_network_options(sources);
  if (const auto size = sources.find("size"))
    node.size = static_cast<std::size_t>(size->integer(1, node_limits::voters));
  if (const auto least = sources.find("min-size"))
    node.min_size = static_cast<std::size_t>(least->integer(1, node_limits::voters));
  node.start_with_majority = sources.read_switch("start-with-majority");
  node.join_only = sources.read_switch("join-only");
  node.data_dir = sources.read_text("data-dir");
  node.period = sources.read_time("period").value_or(node.period);
  node.assume_synchrony = sources.read_time("assume-synchrony");
  if (const auto found = sources.find("replace-after");
      found && lower_case(trimmed(found->text(64))) == "never")
    node.replace_after.reset();
  else if (found)
    node.replace_after = sources.read_time("replace-after");
  node.observer = sources.read_switch("observer");
  if (sources.find("propose"))
    settings.propose = sources.read_text("propose");
  node.is_short_lived = settings.propose.has_value();
  settings.timeout = sources.read_time("timeout");
  settings.api = {read_address(sources, "api", ""), checked_token(sources.read_text("api-token")),
                  sources.read_text("api-cert"), sources.read_text("api-key")};
  settings.command = std::move(command);
  settings.grace = sources.read_time("grace").value_or(settings.grace);
  settings.on_change = sources.read_text("on-change");
  settings.scenario = sources.read_text("scenario");
  settings.processes = sources.read_text("processes");
  settings.trace = sources.read_text("trace");
  settings.json = sources.read_switch("json");
  refuse_mixed_uses(sources, settings);
  return settings;
}

} // namespace homonym
