#include <algorithm>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_addresses.hpp>
#include <homonym/internal/runtime/cluster/http/api_call.hpp>

namespace homonym {
namespace {

api_endpoint endpoint_in(std::string_view given) {
  auto rest = trimmed(given);
  const bool is_https = lower_case(rest).starts_with("https://");
  if (!is_https && !lower_case(rest).starts_with("http://"))
    return {address_flag("--api", rest)};
  rest.remove_prefix(rest.find("//") + 2);
  if (rest.ends_with('/'))
    rest.remove_suffix(1);
  const bool has_port = rest.find(':') != rest.npos && !rest.ends_with(']');
  const auto* usual_port = is_https ? ":443" : ":80";
  return {address_flag("--api", std::string{rest} + (has_port ? "" : usual_port)), is_https};
}

} // namespace

api_addresses::api_addresses(const api_access& access) {
  for (const auto& each : split_at(access.addresses, ',')) {
    const auto& added = given_.emplace_back(endpoint_in(each));
    if (!added.is_https && !access.ca.empty())
      throw input_error{"--api-ca is for HTTPS; write --api https://" + added.name.text()};
  }
  if (given_.size() > most_endpoints)
    throw input_error{"--api takes at most " + counted(most_endpoints, "address", "addresses")};
}

void api_addresses::look_up() {
  std::vector<api_endpoint> found;
  std::string failure;
  for (const auto& [name, is_https, unused] : given_) {
    try {
      for (const auto& address : resolve(name))
        found.push_back({name, is_https, address});
    } catch (const environment_error& error) {
      // The resolver may be down while the nodes are not.
      failure = error.what();
      std::ranges::copy_if(
          known_, std::back_inserter(found),
          [&, &name = name](const api_endpoint& each) { return each.name == name; });
    }
  }
  found.resize(std::min(found.size(), most_endpoints));
  known_ = std::move(found);
  if (known_.empty())
    throw node_unreachable{"cannot reach a node: " + failure};
}

bool api_addresses::has_names() const {
  return known_.size() != given_.size() ||
         std::ranges::any_of(
             known_, [](const api_endpoint& each) { return each.name != each.address.numeric(); });
}

std::string checked_token(std::string_view given) {
  constexpr std::string_view white_space = " \t\r\n";
  auto token = given.substr(0, given.find_last_not_of(white_space) + 1);
  token.remove_prefix(std::min(token.size(), token.find_first_not_of(white_space)));
  if (token.empty() && !given.empty())
    throw input_error{"--api-token is only white space"};
  if (std::ranges::any_of(token,
                          [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; }))
    throw input_error{"--api-token has a control character; remove it"};
  return std::string{token};
}

} // namespace homonym
