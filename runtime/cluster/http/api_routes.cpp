#include <arpa/inet.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/api_routes.hpp>

namespace homonym {
namespace {

constexpr std::string_view decisions_route = "/v1/decisions/";

bool names_loopback(std::string_view host_header) {
  const auto end = host_header.starts_with('[') ? host_header.find(']') + 1 : host_header.find(':');
  const auto host = lower_case(host_header.substr(0, end));
  in_addr numeric{};
  return host == "localhost" || host == "[::1]" ||
         (host.starts_with("127.") && inet_pton(AF_INET, host.c_str(), &numeric) == 1);
}

/// Takes the same time wherever they differ.
bool same_secret(std::string_view given, std::string_view known) {
  volatile bool same = given.size() == known.size();
  for (std::size_t each = 0; each < std::min(given.size(), known.size()); ++each)
    same = (static_cast<unsigned>(same) & static_cast<unsigned>(given[each] == known[each])) != 0;
  return same;
}

duration timeout_in(std::string_view query) {
  constexpr std::string_view name = "timeout=";
  if (query.empty())
    return api_routes::default_timeout;
  if (!query.starts_with(name))
    throw input_error{"the only parameter is ?timeout=5s; in a key, write ? as %3F"};
  const auto timeout =
      duration_flag("timeout", percent_decoded(query.substr(name.size())).value_or(""));
  if (timeout > api_routes::longest_timeout)
    throw input_error{"timeout: the limit is " + exact_duration(api_routes::longest_timeout)};
  return timeout;
}

api_response response_to(outcome result) {
  if (result.kind == outcome_kind::decided)
    return {200, std::move(result.value), "application/octet-stream"};
  constexpr std::array<unsigned, 5> statuses{200, 404, 503, 429, 400};
  return {statuses.at(static_cast<std::size_t>(result.kind)), result.reason + '\n'};
}

} // namespace

std::optional<api_response> api_routes::refusal_of(const api_request& request) const {
  if (token_.empty()) {
    if (names_loopback(request.host))
      return std::nullopt;
    return api_response{403, "the Host header must be localhost or a loopback address\n"};
  }
  constexpr std::string_view scheme = "bearer ";
  const auto given =
      request.authorization.substr(std::min(scheme.size(), request.authorization.size()));
  if (request.target == "/healthz" ||
      (lower_case(request.authorization).starts_with(scheme) && same_secret(given, token_)))
    return std::nullopt;
  return api_response{401, "this node wants its token, as in Authorization: Bearer TOKEN\n"};
}

void api_routes::serve(const api_request& request,
                       const std::function<void(api_response)>& respond) const {
  if (auto refusal = refusal_of(request))
    return respond(std::move(*refusal));
  if (request.target.starts_with(decisions_route))
    return serve_decision(request, respond);
  const auto path = request.target.substr(0, request.target.find('?'));
  const auto status = node_.status();
  api_response response;
  if (path == "/v1/status")
    response = {200, status_as_json(status), "application/json"};
  else if (path == "/v1/events")
    response = {200, change_events(std::nullopt, status), "application/x-ndjson", "", true};
  else if (path == "/metrics")
    response = {200, status_as_metrics(status), "text/plain; version=0.0.4"};
  else if (path == "/healthz" && status.waiting_for.empty())
    response = {200, "ok\n"};
  else if (path == "/healthz")
    response = {503, "waiting for " + status.waiting_for + '\n'};
  else
    return respond({404, "the routes are /v1/decisions/KEY, /v1/status, /v1/events, /metrics and "
                         "/healthz\n"});
  if (request.method != "GET")
    response = {.status = 405, .body = "use GET\n", .allow = "GET"};
  respond(std::move(response));
}

void api_routes::serve_decision(const api_request& request,
                                const std::function<void(api_response)>& respond) const {
  const auto rest = request.target.substr(decisions_route.size());
  const auto mark = std::min(rest.size(), rest.find('?'));
  auto key = percent_decoded(rest.substr(0, mark));
  if (!key)
    return respond(
        {400, "the key has a % that is not followed by two hex digits; write it as %25\n"});
  duration timeout{};
  try {
    timeout = timeout_in(rest.substr(std::min(rest.size(), mark + 1)));
  } catch (const input_error& failure) {
    return respond({400, std::string{failure.what()} + '\n'});
  }
  auto done = [respond](outcome result) { respond(response_to(std::move(result))); };
  if (request.method == "PUT")
    node_.propose(*key, request.body, timeout, std::move(done));
  else if (request.method == "GET")
    node_.read(*key, timeout, std::move(done));
  else
    respond({.status = 405, .body = "a decision is final; use PUT or GET\n", .allow = "GET, PUT"});
}

} // namespace homonym
