#include <openssl/evp.h>
#include <openssl/rand.h>
#include <sstream>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/network/shared_secret.hpp>

namespace homonym {
namespace {

link_key derive_key(const std::string& secret) {
  // The salt and the rounds are part of the wire format.
  constexpr std::string_view salt = "homonym link secret 1";
  constexpr int rounds = 4096;
  link_key made;
  std::array<unsigned char, sizeof made.key + sizeof made.name> derived{};
  if (PKCS5_PBKDF2_HMAC(secret.data(), static_cast<int>(secret.size()),
                        reinterpret_cast<const unsigned char*>(salt.data()), salt.size(), rounds,
                        EVP_sha256(), derived.size(), derived.data()) != 1)
    throw environment_error{"OpenSSL cannot derive a key from the secret"};
  std::copy_n(derived.begin(), made.key.size(), made.key.begin());
  std::copy_n(derived.begin() + made.key.size(), made.name.size(), made.name.begin());
  return made;
}

} // namespace

std::vector<link_key> keys_of_secrets(std::string_view text, const std::string& source) {
  const auto refuse = [&source](const std::string& why) {
    throw input_error{fmt::format("{}: {}; `homonym secret` prints a good one", source, why)};
  };
  if (text.starts_with("\xef\xbb\xbf")) // Some editors begin a file with this.
    text.remove_prefix(3);
  std::vector<link_key> keys;
  std::istringstream words{std::string{text}};
  for (std::string secret; words >> secret; keys.push_back(derive_key(secret))) {
    if (keys.size() == 2)
      refuse("there are more than two secrets, with white space between them");
    if (secret.size() < shortest_secret || secret.size() > longest_secret)
      refuse(fmt::format("the {}secret is too {}: it needs {} to {} bytes without white space",
                         keys.empty() ? "" : "second ",
                         secret.size() < shortest_secret ? "short" : "long", shortest_secret,
                         longest_secret));
    if (secret.find('\0') != std::string::npos)
      refuse("the secret has a zero byte, as text in UTF-16 has");
  }
  if (keys.empty())
    refuse("there is no secret");
  return keys;
}

std::string new_secret() {
  std::array<unsigned char, 32> bits{};
  if (RAND_priv_bytes(bits.data(), bits.size()) != 1)
    throw environment_error{"OpenSSL has no random bytes"};
  return fmt::format("{:02x}", fmt::join(bits, ""));
}

} // namespace homonym
