#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>
#include <homonym/internal/runtime/cluster/http/lock_routes.hpp>

namespace homonym {
namespace {

api_response lock_failure(const lock_outcome& result) {
  constexpr std::array<unsigned, 7> statuses{200, 409, 410, 503, 429, 400, 501};
  return {.status = statuses.at(static_cast<std::size_t>(result.kind)),
          .body = result.reason + '\n',
          .headers =
              result.place != 0 ? "Homonym-Place: " + std::to_string(result.place) + "\r\n" : ""};
}

template <class Form>
lock_handler responding(api_responder respond, Form form) {
  return [respond = std::move(respond), form](lock_outcome result) {
    respond(result.kind == lock_outcome_kind::done ? form(std::move(result))
                                                   : lock_failure(result));
  };
}

api_response lease_response(const lock_outcome& result) {
  return {.content_type = "application/json",
          .make_body = [held = result.held] { return lease_as_json(held); }};
}

api_promise serve_acquire(node& served, const std::string& name, std::string note,
                          const query& asked, const api_responder& respond) {
  asked.allow_only(
      {"slots", "mixed", "ttl", "place", "request", "timeout"},
      "the parameters are slots, mixed, ttl, place, request and timeout; or to renew, fence");
  const lock_options usual;
  lock_options options{asked.number("slots").value_or(usual.slots),
                       asked.time("ttl", {}, longest_duration).value_or(usual.ttl),
                       std::move(note),
                       asked.number("place").value_or(0),
                       asked.flag("mixed"),
                       asked.text("request").value_or("")};
  if (asked.text("request") == "")
    throw input_error{"request: the token is empty"};
  const auto timeout = timeout_in(asked);
  const auto granted = [&served, name](const lock_outcome& result) {
    auto response = lease_response(result);
    response.if_unheard = [&served, name, held = result.held] {
      served.give_back(name, held.fence, held.ttl, [](const lock_outcome&) {});
    };
    return response;
  };
  const auto ticket =
      served.acquire(name, std::move(options), timeout, responding(respond, granted));
  return {std::max(timeout, lock_limits::time_for_one_try),
          [&served, ticket] { served.cancel(ticket); }};
}

} // namespace

api_promise serve_lock(node& served, const api_request& request, std::string_view encoded_name,
                       const query& asked, const api_responder& respond) {
  const auto name = percent_decoded(encoded_name);
  if (!name)
    throw input_error{"the name has a % that is not followed by two hex digits; write it as %25"};
  const auto fence = asked.number("fence");
  if (request.method == "PUT" && !fence)
    return serve_acquire(served, *name, request.body, asked, respond);
  const auto timeout = timeout_in(asked);
  if (request.only_reads()) {
    asked.allow_only({"timeout"}, "the only parameter is ?timeout=5s; in a name, write ? as %3F");
    served.holders(*name, timeout, responding(respond, [](lock_outcome result) {
      return api_response{
          .content_type = "application/json",
          .make_body = [listed = std::move(result)] { return holders_as_json(listed); }};
    }));
  } else if (request.method != "PUT" && request.method != "DELETE") {
    respond(not_allowed("use PUT to take or renew, DELETE to release, or GET\n",
                        "GET, HEAD, PUT, DELETE"));
  } else if (!fence) {
    throw input_error{"to release a lease, give its ?fence=N"};
  } else if (request.method == "PUT") {
    asked.allow_only({"fence", "timeout"}, "a lease keeps its terms; give only fence and timeout");
    served.renew(*name, *fence, timeout, responding(respond, lease_response));
  } else {
    asked.allow_only({"fence", "revoke", "timeout"},
                     "the parameters are fence, revoke and timeout");
    const auto saying = [&respond](const char* text) {
      return responding(respond, [text](const lock_outcome&) { return api_response{200, text}; });
    };
    if (asked.flag("revoke"))
      served.revoke(*name, *fence, timeout, saying("revoked\n"));
    else
      served.release(*name, *fence, timeout, saying("released\n"));
  }
  return {timeout};
}

duration serve_list_of_locks(node& served, const query& asked, const api_responder& respond) {
  asked.allow_only({"prefix", "after", "limit", "per_lock", "stale", "timeout"},
                   "the parameters are prefix, after, limit, per_lock, stale and timeout");
  const auto per_lock = asked.number("per_lock");
  const auto timeout = timeout_in(asked);
  served.locks({asked.text("prefix").value_or(""), asked.text("after").value_or(""),
                asked.number("limit").value_or(lock_range{}.limit), asked.flag("stale"),
                per_lock.value_or(SIZE_MAX)},
               timeout, responding(respond, [per_lock](lock_outcome result) {
                 return api_response{.content_type = "application/json",
                                     .make_body = [per_lock, listed = std::move(result)] {
                                       return locks_as_json(listed, per_lock.has_value());
                                     }};
               }));
  return timeout;
}

} // namespace homonym
