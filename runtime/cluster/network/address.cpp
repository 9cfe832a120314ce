#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <netdb.h>
#include <netinet/in.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/network/address.hpp>

namespace homonym {

host_port host_port::parse(std::string_view text) {
  const auto refuse = [text](std::string_view why) {
    return input_error{fmt::format("{} {}; write HOST:PORT, as in 127.0.0.1:7401 or [::1]:7401",
                                   in_quotes(text), why)};
  };
  const auto written = trimmed(text);
  const auto colon = written.rfind(':');
  if (colon == written.npos || written.ends_with(']'))
    throw refuse("has no port");
  auto host = written.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed)
    host = host.substr(1, host.size() - 2);
  if (host.empty() || host.size() > longest_host || printable(host, longest_host) != host ||
      host.find_first_of(bracketed ? "[]/ " : "[]/ :") != host.npos)
    throw refuse("has no valid host");
  host_port parsed{std::string{host}};
  const auto* end = written.data() + written.size();
  const auto [stop, error] = std::from_chars(written.data() + colon + 1, end, parsed.port);
  if (error != std::errc{} || stop != end)
    throw refuse("has no port from 0 to 65535");
  return parsed;
}

host_port address_flag(std::string_view flag, std::string_view text) {
  try {
    return host_port::parse(text);
  } catch (const input_error& failure) {
    throw input_error{fmt::format("{}: {}", flag, failure.what())};
  }
}

std::string host_port::text() const {
  const auto shown = printable(host, longest_host);
  return fmt::format("{}:{}", host.find(':') != host.npos ? "[" + shown + "]" : shown, port);
}

host_port socket_address::numeric() const {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{'0'};
  getnameinfo(raw(), length, host.data(), host.size(), port.data(), port.size(),
              NI_NUMERICHOST | NI_NUMERICSERV);
  std::string_view name{host.data()};
  if (name.starts_with("::ffff:") && name.find('.') != name.npos)
    name.remove_prefix(7);
  return {std::string{name}, static_cast<std::uint16_t>(std::stoul(port.data()))};
}

bool socket_address::is_loopback() const {
  const auto host = numeric().host;
  return host.starts_with("127.") || host == "::1";
}

bool socket_address::is_wildcard() const {
  const auto host = numeric().host;
  return host == "0.0.0.0" || host == "::";
}

std::vector<socket_address> resolve(const host_port& name) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (const int error =
          getaddrinfo(name.host.c_str(), std::to_string(name.port).c_str(), &hints, &first))
    throw environment_error{fmt::format("cannot resolve {}: {}", name.text(), gai_strerror(error))};
  std::vector<socket_address> found;
  for (const auto* each = first; each != nullptr; each = each->ai_next) {
    auto& added = found.emplace_back();
    added.length = each->ai_addrlen;
    std::memcpy(&added.storage, each->ai_addr, each->ai_addrlen);
  }
  freeaddrinfo(first);
  std::ranges::stable_sort(found, {}, [](const auto& each) { return each.storage.ss_family; });
  return found;
}

listening_socket listen_on(const socket_address& wanted) {
  listening_socket opened{
      descriptor{socket(wanted.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)}};
  const int socket = opened.socket.get();
  const int on = 1;
  const int off = 0;
  if (wanted.storage.ss_family == AF_INET6)
    setsockopt(socket, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off);
  if (socket < 0 || setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(socket, wanted.raw(), wanted.length) != 0 || listen(socket, SOMAXCONN) != 0 ||
      getsockname(socket, opened.bound.raw(), &opened.bound.length) != 0) {
    const auto why = system_error_text();
    throw environment_error{fmt::format("cannot listen on {}: {}", wanted.numeric().text(), why)};
  }
  return opened;
}

} // namespace homonym
