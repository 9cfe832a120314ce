#include <arpa/inet.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/api_routes.hpp>
#include <homonym/internal/runtime/cluster/http/lock_routes.hpp>
#include <homonym/internal/runtime/cluster/http/metrics.hpp>
#include <homonym/internal/runtime/cluster/http/pages.hpp>

namespace homonym {
namespace {

enum class route : std::uint8_t {
  decisions,
  decision,
  locks,
  lock,
  size,
  status,
  members,
  events,
  openapi,
  metrics,
  health,
  readiness,
  page
};

/// In the order of `route`. Nothing is served that is not here, so the 404 can list all there is.
constexpr std::array<std::string_view, 13> route_paths{"/v1/decisions",
                                                       "/v1/decisions/{key}",
                                                       "/v1/locks",
                                                       "/v1/locks/{name}",
                                                       "/v1/size",
                                                       "/v1/status",
                                                       "/v1/members",
                                                       "/v1/events",
                                                       "/v1/openapi.json",
                                                       "/metrics",
                                                       "/healthz",
                                                       "/readyz",
                                                       "/"};

bool names_loopback(std::string_view host_header) {
  if (host_header.find('@') != host_header.npos)
    return false;
  const auto end = host_header.starts_with('[') ? host_header.find(']') + 1 : host_header.find(':');
  const auto host = lower_case(host_header.substr(0, end));
  in_addr numeric{};
  return host == "localhost" || host == "[::1]" ||
         (host.starts_with("127.") && inet_pton(AF_INET, host.c_str(), &numeric) == 1);
}

/// Compares in a time that does not depend on where the strings differ.
bool same_secret(std::string_view given, std::string_view known) {
  volatile bool same = given.size() == known.size();
  for (std::size_t each = 0; each < std::min(given.size(), known.size()); ++each)
    same = (static_cast<unsigned>(same) & static_cast<unsigned>(given[each] == known[each])) != 0;
  return same;
}

std::string revision_header(std::uint64_t revision) {
  return "Homonym-Revision: " + std::to_string(revision) + "\r\n";
}

api_response start_of_events(const node_status& status, const query& asked) {
  const auto heartbeat = asked.time("heartbeat", api_limits::shortest_heartbeat, longest_duration);
  // nginx holds a response back until its buffer is full, unless it is told not to.
  std::string headers = "X-Accel-Buffering: no\r\n";
  if (heartbeat)
    headers += "Homonym-Heartbeat: " + exact_duration(*heartbeat) + "\r\n";
  const auto after = asked.number("after").value_or(status.revision);
  if (status.size > 0)
    headers += revision_header(after);
  return {200, change_events(std::nullopt, status), "application/x-ndjson", std::move(headers),
          event_stream{heartbeat, status.size > 0 ? std::optional{after} : std::nullopt}};
}

api_response response_to(outcome result) {
  if (result.kind == outcome_kind::decided)
    return {200, std::move(result.value), "application/octet-stream",
            result.revision != 0 ? revision_header(result.revision) : ""};
  constexpr std::array<unsigned, 6> statuses{200, 404, 503, 429, 400, 501};
  return {statuses.at(static_cast<std::size_t>(result.kind)), result.reason + '\n'};
}

} // namespace

struct api_routes::target {
  std::optional<route> to;
  std::string_view name; ///< Of a key or a lock, still encoded.
  query asked;

  explicit target(std::string_view whole)
      : asked(whole.substr(std::min(whole.size() - 1, whole.find('?')) + 1)) {
    const auto path = whole.substr(0, whole.find('?'));
    for (std::size_t each = 0; each < route_paths.size() && !to; ++each) {
      const auto fixed = route_paths.at(each).substr(0, route_paths.at(each).find('{'));
      if (fixed == route_paths.at(each) ? path == fixed : path.starts_with(fixed)) {
        to = static_cast<route>(each);
        name = path.substr(fixed.size());
      }
    }
  }
};

std::optional<api_response> api_routes::refusal_of(const api_request& request,
                                                   const target& wanted) const {
  if (token_.empty()) {
    if (names_loopback(request.host))
      return std::nullopt;
    return api_response{403, "the Host header must be localhost or a loopback address\n"};
  }
  constexpr std::string_view scheme = "bearer ";
  const auto given = trimmed(std::string_view{request.authorization}.substr(
      std::min(scheme.size(), request.authorization.size())));
  const bool is_bearer = lower_case(request.authorization).starts_with(scheme);
  // The page has no data in it, and asks for the token itself.
  if (wanted.to == route::health || wanted.to == route::readiness || wanted.to == route::page ||
      (is_bearer && same_secret(given, token_)))
    return std::nullopt;
  return api_response{
      .status = 401,
      .body = is_bearer
                  ? "this node wants its token, and the bearer token that was given is wrong\n"
                  : "this node wants its token, as in Authorization: Bearer TOKEN\n",
      .headers = "WWW-Authenticate: Bearer\r\n"};
}

const std::string& api_routes::cluster_id() const {
  if (cluster_id_.empty())
    cluster_id_ = node_.status().cluster_id;
  return cluster_id_;
}

std::optional<api_response> api_routes::refusal_by_cluster(const std::string& named) const {
  if (named.empty() || named == cluster_id())
    return std::nullopt;
  // Refuse instead of letting the request wait, since the node might go on to join a cluster other
  // than the one named.
  if (cluster_id_.empty() && node_.status().size > 0)
    return api_response{503, "this node has not joined a cluster yet\n"};
  return api_response{421, "the request is for another cluster than this node's, which may have "
                           "been founded or restored since\n"};
}

bool api_routes::is_vital(const api_request& request) try {
  const target wanted{request.target};
  return wanted.to == route::health || wanted.to == route::readiness ||
         wanted.to == route::metrics ||
         (wanted.to == route::lock && !request.only_reads() && wanted.asked.text("fence"));
} catch (const input_error&) {
  return false;
}

api_promise api_routes::serve(const api_request& request, const api_responder& respond) const try {
  const target wanted{request.target};
  const auto& [to, name, asked] = wanted;
  if (auto refusal = refusal_of(request, wanted))
    respond(std::move(*refusal));
  else if (auto misdirected = refusal_by_cluster(request.cluster))
    respond(std::move(*misdirected));
  else if (!to)
    respond({404, fmt::format("the routes are {}\n", fmt::join(route_paths, ", "))});
  else if (to == route::decision)
    return {serve_decision(request, name, asked, respond)};
  else if (to == route::lock)
    return serve_lock(node_, request, name, asked, respond);
  else if (to == route::size && request.method == "PUT")
    return {serve_resize(request, asked, respond)};
  else if (to == route::size)
    respond(not_allowed("PUT a number of seats; /v1/status has the present one\n", "PUT"));
  else if (!request.only_reads())
    respond(not_allowed(to == route::decisions ? "to propose, PUT to /v1/decisions/KEY\n"
                        : to == route::locks   ? "to take a slot, PUT to /v1/locks/NAME\n"
                                               : "use GET\n",
                        "GET, HEAD"));
  else if (to == route::decisions)
    return {serve_list(asked, respond)};
  else if (to == route::locks)
    return {serve_list_of_locks(node_, asked, respond)};
  else
    respond(report_for(wanted));
  return {};
} catch (const input_error& failure) {
  respond({400, std::string{failure.what()} + '\n'});
  return {};
}

api_response api_routes::report_for(const target& wanted) const {
  if (wanted.to == route::page)
    return status_page();
  if (wanted.to == route::openapi)
    return openapi_description();
  const auto status = node_.status();
  if (wanted.to == route::status)
    return api_response{200, status_as_json(status), "application/json"};
  if (wanted.to == route::events)
    return start_of_events(status, wanted.asked);
  if (wanted.to == route::metrics)
    return api_response{
        200, status_as_metrics(status, around_.dropped_lines(), around_.certificate_expiry()),
        "text/plain; version=0.0.4"};
  if (wanted.to == route::members)
    return api_response{200, members_as_json(status), "application/json"};
  const auto& waits_for = wanted.to == route::health ? status.waiting_for : status.not_ready;
  return waits_for.empty() ? api_response{200, "ok\n"}
                           : api_response{503, "waiting for " + waits_for + '\n'};
}

duration api_routes::serve_list(const query& asked, const api_responder& respond) const {
  asked.allow_only({"prefix", "after", "limit", "last", "stale", "timeout"},
                   "the parameters are prefix, after, limit, last, stale and timeout");
  const auto last = asked.number("last");
  if (last && asked.text("limit"))
    throw input_error{"give limit for the first decisions or last for the last ones, but not both"};
  const list_options range{asked.text("prefix").value_or(""), asked.number("after").value_or(0),
                           asked.number("limit").value_or(last.value_or(list_options{}.limit)),
                           asked.flag("stale"), last.has_value()};
  const auto timeout = timeout_in(asked);
  node_.list(range, timeout, [respond](outcome result) {
    if (result.kind != outcome_kind::decided)
      return respond(response_to(std::move(result)));
    respond({.content_type = "application/json",
             .headers = revision_header(result.revision),
             .make_body = [listed = std::move(result)] { return decisions_as_json(listed); }});
  });
  return timeout;
}

duration api_routes::serve_resize(const api_request& request, const query& asked,
                                  const api_responder& respond) const {
  asked.allow_only({"timeout"}, "the only parameter is timeout; the size is the body");
  const auto size = whole_number("the size", trimmed(request.body));
  const auto timeout = timeout_in(asked);
  node_.resize(size, timeout, [respond, size](outcome result) {
    result.value = std::to_string(size) + '\n';
    auto response = response_to(std::move(result));
    response.content_type = api_response{}.content_type;
    respond(std::move(response));
  });
  return timeout;
}

void api_routes::pull(std::uint64_t after, std::function<void(outcome)> take) const {
  node_.watch(after, {}, std::move(take));
}

duration api_routes::serve_decision(const api_request& request, std::string_view encoded_key,
                                    const query& asked, const api_responder& respond) const {
  const auto key = percent_decoded(encoded_key);
  if (!key)
    throw input_error{"the key has a % that is not followed by two hex digits; write it as %25"};
  asked.allow_only({"timeout"}, "the only parameter is ?timeout=5s; in a key, write ? as %3F");
  const auto timeout = timeout_in(asked);
  auto done = [respond](outcome result) { respond(response_to(std::move(result))); };
  if (request.method == "PUT")
    node_.propose(*key, request.body, timeout, std::move(done));
  else if (request.only_reads())
    node_.read(*key, timeout, std::move(done));
  else
    respond(not_allowed("a decision is final; use PUT or GET\n", "GET, HEAD, PUT"));
  return timeout;
}

} // namespace homonym
