#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {

/// Later versions open their streams with this one too, and name themselves in the hello.
inline constexpr std::uint8_t wire_version = 2;

enum class frame_kind : std::uint8_t { hello, members, ping, payload };

struct frame {
  frame_kind kind{};
  std::string_view body;
};

/// Both directions of one connection, as frames. A stream begins with "HMNY" and the wire version.
/// A frame is a big-endian length of four bytes, a kind of one, and its body.
class frame_stream {
public:
  static constexpr std::size_t longest_first_frame = std::size_t{128} << 10U;
  static constexpr std::size_t longest_frame = std::size_t{16} << 20U;

  explicit frame_stream(std::optional<tls_session> tls = std::nullopt);

  void receive(std::string_view bytes);

  /// None until a whole frame is there. It is valid until the next `receive`. Throws a `wire_error`
  /// as soon as the bytes cannot be the start of one.
  std::optional<frame> next();

  /// The bytes of a frame that is not whole yet.
  std::size_t unfinished() const { return received_.size() - consumed_; }

  void send(frame_kind kind, std::string_view body);
  std::size_t unsent() const { return unsent_.size(); }

  /// The bytes for the socket, valid until the next call.
  std::string_view take_output();

private:
  bool skip_preamble();

  std::optional<tls_session> tls_;
  std::string received_;
  std::size_t consumed_ = 0;
  bool past_preamble_ = false;
  bool past_first_frame_ = false;
  std::string unsent_;
  std::string output_;
};

} // namespace homonym
