#include <ctime>

#include <fmt/chrono.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/http/request_head.hpp>

namespace homonym {
namespace {

using boost::beast::http::field;

std::string_view view_of(boost::beast::string_view text) {
  return {text.data(), text.size()};
}

/// Returns the comma-separated elements of all header fields called `name`, in lower case.
std::vector<std::string> elements_of(const request_head& head, field name) {
  std::vector<std::string> elements;
  for (auto [each, end] = head.equal_range(name); each != end; ++each)
    for (const auto& element : split_at(view_of(each->value()), ','))
      if (!trimmed(element).empty())
        elements.push_back(lower_case(trimmed(element)));
  return elements;
}

bool has_other_than(const request_head& head, field name, std::string_view allowed) {
  return std::ranges::any_of(elements_of(head, name),
                             [allowed](const auto& each) { return each != allowed; });
}

std::optional<api_response> objection_to_framing(const request_head& head) {
  const bool has_length = head.count(field::content_length) > 0;
  if (head.count(field::transfer_encoding) == 0) {
    if (!has_length && head.version() < 11 && head.method() == boost::beast::http::verb::put)
      return api_response{411, "in HTTP/1.0, a PUT needs a Content-Length\n"};
    return std::nullopt;
  }
  const auto codings = elements_of(head, field::transfer_encoding);
  if (has_length || head.version() < 11 || codings.empty() || codings.back() != "chunked")
    return api_response{400, "the end of the body is in doubt; send either Content-Length or, in "
                             "HTTP/1.1, Transfer-Encoding: chunked\n"};
  if (codings.size() > 1)
    return api_response{501, "the only Transfer-Encoding here is chunked\n"};
  return std::nullopt;
}

const std::string& http_date() {
  thread_local std::time_t made_at = 0;
  thread_local std::string date;
  if (const auto now = std::time(nullptr); std::exchange(made_at, now) != now)
    date = fmt::format("{:%a, %d %b %Y %T} GMT", fmt::gmtime(now));
  return date;
}

} // namespace

std::optional<api_response> objection_to(const request_head& head) {
  if (auto objection = objection_to_framing(head))
    return objection;
  if (head.count(field::host) > 1 || (head.count(field::host) == 0 && head.version() >= 11))
    return api_response{400, "a request has one Host header\n"};
  if (head.count("Homonym-Cluster") > 1)
    return api_response{400, "a request has at most one Homonym-Cluster header\n"};
  if (head.version() >= 11 && has_other_than(head, field::expect, "100-continue"))
    return api_response{417, "the only expectation here is 100-continue\n"};
  if (head.method() != boost::beast::http::verb::put)
    return std::nullopt;
  if (head.count(field::content_range) > 0)
    return api_response{400, "a value is proposed whole; remove Content-Range\n"};
  if (has_other_than(head, field::content_encoding, "identity"))
    return api_response{415, "a value is taken as it is sent; remove Content-Encoding\n"};
  if (head.count(field::if_match) > 0)
    return api_response{412, "a decision cannot be replaced, so If-Match never holds\n"};
  return std::nullopt;
}

bool awaits_continue(const request_head& head) {
  return head.version() >= 11 && !elements_of(head, field::expect).empty();
}

api_request request_in(const request_head& head) {
  api_request request{std::string{view_of(head.method_string())},
                      std::string{view_of(head.target())}, std::string{view_of(head[field::host])},
                      std::string{view_of(head[field::authorization])},
                      std::string{view_of(head["Homonym-Cluster"])}};
  auto& target = request.target;
  if (target.starts_with('/'))
    return request;
  // In an absolute-form target, the host overrides the Host header.
  for (const std::string_view scheme : {"http://", "https://"}) {
    if (!lower_case(target).starts_with(scheme))
      continue;
    const auto path = std::min(target.size(), target.find_first_of("/?", scheme.size()));
    request.host = target.substr(scheme.size(), path - scheme.size());
    target.replace(0, path, target.compare(path, 1, "/") == 0 ? "" : "/");
  }
  return request;
}

std::string head_of(const api_response& response, bool closes, std::string_view cluster_id) {
  namespace http = boost::beast::http;
  auto head = fmt::format(
      "HTTP/1.1 {} {}\r\nDate: {}\r\nContent-Type: {}\r\nX-Content-Type-Options: nosniff\r\n"
      "Cache-Control: no-store\r\nConnection: {}\r\n{}",
      response.status, view_of(http::obsolete_reason(http::int_to_status(response.status))),
      http_date(), response.content_type, closes ? "close" : "keep-alive", response.headers);
  if (!cluster_id.empty())
    head += fmt::format("Homonym-Cluster: {}\r\n", cluster_id);
  if (!response.stream)
    head += fmt::format("Content-Length: {}\r\n", response.body.size());
  return head += "\r\n";
}

} // namespace homonym
