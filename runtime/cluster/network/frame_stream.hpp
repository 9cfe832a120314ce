#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <homonym/internal/runtime/cluster/network/tls.hpp>

namespace homonym {

/// Later versions also open their streams with this number, and give their real one in the hello.
inline constexpr std::uint8_t wire_version = 2;

enum class frame_kind : std::uint8_t { hello, members, ping, payload };

struct frame {
  frame_kind kind{};
  std::string_view body;
};

/// Encodes and decodes the frames of one connection. A stream begins with "HMNY" and the wire
/// version. A frame is a four-byte big-endian length, a one-byte kind, and the body.
class frame_stream {
public:
  static constexpr std::size_t longest_first_frame = std::size_t{128} << 10U;
  static constexpr std::size_t longest_frame = std::size_t{16} << 20U;

  explicit frame_stream(std::optional<tls_session> tls = std::nullopt);

  void receive(std::string_view bytes);

  /// Returns the next frame once all of it has arrived. The frame is valid until the next
  /// `receive`. Throws a `wire_error` as soon as the bytes cannot be the start of a valid frame.
  std::optional<frame> next();

  /// How many bytes of an incomplete frame have arrived.
  std::size_t unfinished() const { return received_.size() - consumed_; }

  void send(frame_kind kind, std::string_view body);
  std::size_t unsent() const { return unsent_.size(); }

  /// Returns the bytes to write to the socket. They are valid until the next call.
  std::string_view take_output();

private:
  bool skip_preamble();

  std::optional<tls_session> tls_;
  std::string received_;
  std::size_t consumed_ = 0;
  bool has_received_ = false;
  bool past_preamble_ = false;
  bool past_first_frame_ = false;
  std::string unsent_;
  std::string output_;
};

} // namespace homonym
