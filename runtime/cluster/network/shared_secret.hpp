#pragma once

#include <array>
#include <string>
#include <vector>

namespace homonym {

/// Whoever records a handshake can guess at the secret offline, so a shorter one is refused.
inline constexpr std::size_t shortest_secret = 16;
inline constexpr std::size_t longest_secret = 1024;

/// The pre-shared key of TLS that a secret stands for.
struct link_key {
  std::array<unsigned char, 32> key{};
  std::array<unsigned char, 16>
      name{}; ///< Sent in the clear, so that the other side finds the key.
};

/// `text` is one secret, or two with white space between them. Throws an `input_error` that names
/// `source`, and quotes nothing.
std::vector<link_key> keys_of_secrets(std::string_view text, const std::string& source);

/// 256 random bits, in hex.
std::string new_secret();

} // namespace homonym
