#include <boost/endian.hpp>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/network/frame_stream.hpp>

namespace homonym {
namespace {

constexpr std::string_view magic = "HMNY";
constexpr std::size_t header_bytes = 5;
/// A fatal protocol_version alert. OpenSSL answers nothing that is not TLS, which would leave a
/// node without TLS guessing.
constexpr std::string_view tls_alert{"\x15\x03\x03\x00\x02\x02\x46", 7};

/// Empties a buffer, and frees its memory if a burst has made it large.
void recycle(std::string& buffer) {
  buffer.clear();
  if (buffer.capacity() > std::size_t{256} << 10U)
    buffer.shrink_to_fit();
}

} // namespace

frame_stream::frame_stream(std::optional<tls_session> tls) : tls_(std::move(tls)), unsent_(magic) {
  unsent_ += static_cast<char>(wire_version);
}

void frame_stream::receive(std::string_view bytes) {
  if (consumed_ > 0)
    received_.erase(0, std::exchange(consumed_, 0));
  if (received_.empty())
    recycle(received_);
  if (!std::exchange(has_received_, true) && tls_ && bytes.starts_with(magic)) {
    tls_.reset();
    unsent_ = tls_alert;
    throw wire_error{"it has neither a secret nor certificates, and this node uses TLS"};
  }
  if (tls_)
    tls_->decrypt(bytes, received_);
  else
    received_ += bytes;
}

bool frame_stream::skip_preamble() {
  if (!magic.starts_with(std::string_view{received_}.substr(0, magic.size())))
    throw wire_error{received_.starts_with("\x16\x03") ||
                             received_.starts_with(tls_alert.substr(0, 2))
                         ? "it uses TLS, and this node does not: it has a secret or certificates"
                         : "it is not a homonym node"};
  if (received_.size() <= magic.size())
    return false;
  if (const auto theirs = static_cast<std::uint8_t>(received_[magic.size()]);
      theirs != wire_version)
    throw wire_error{"it speaks wire version " + std::to_string(theirs) +
                     ", and this node version " + std::to_string(wire_version)};
  consumed_ = magic.size() + 1;
  return true;
}

std::optional<frame> frame_stream::next() {
  past_preamble_ = past_preamble_ || skip_preamble();
  const auto rest = std::string_view{received_}.substr(consumed_);
  if (!past_preamble_ || rest.size() < header_bytes)
    return std::nullopt;
  const std::size_t length =
      boost::endian::load_big_u32(reinterpret_cast<const unsigned char*>(rest.data()));
  const auto kind = static_cast<frame_kind>(rest[4]);
  if (length > (past_first_frame_ ? longest_frame : longest_first_frame))
    throw wire_error{"it declared a frame that is over the limit"};
  if (kind > frame_kind::payload || (kind == frame_kind::hello) == past_first_frame_)
    throw wire_error{"it sent a frame of the wrong kind"};
  if (rest.size() < header_bytes + length)
    return std::nullopt;
  consumed_ += header_bytes + length;
  past_first_frame_ = true;
  return frame{kind, rest.substr(header_bytes, length)};
}

void frame_stream::send(frame_kind kind, std::string_view body) {
  const boost::endian::big_uint32_buf_t length{static_cast<std::uint32_t>(body.size())};
  unsent_.append(reinterpret_cast<const char*>(length.data()), sizeof length);
  unsent_ += static_cast<char>(kind);
  unsent_ += body;
}

std::string_view frame_stream::take_output() {
  recycle(output_);
  if (tls_)
    tls_->encrypt(unsent_, output_);
  else
    output_.swap(unsent_);
  return output_;
}

} // namespace homonym
