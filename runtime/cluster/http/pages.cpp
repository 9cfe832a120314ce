#include <array>
#include <openssl/evp.h>
#include <openssl/sha.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/http/pages.hpp>

namespace homonym {
namespace {

#include <openapi_json.inc>
#include <status_html.inc>

/// What a content security policy calls the page's one element of that kind.
std::string hash_of_element(const std::string& tag) {
  const std::string_view page = status_html;
  const auto start = page.find('<' + tag + '>') + tag.size() + 2;
  const auto contents = page.substr(start, page.rfind("</" + tag + '>') - start);
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(contents.data()), contents.size(), digest.data());
  std::array<unsigned char, std::size_t{2} * SHA256_DIGEST_LENGTH> text{};
  const auto length = EVP_EncodeBlock(text.data(), digest.data(), SHA256_DIGEST_LENGTH);
  return "'sha256-" + std::string{text.begin(), text.begin() + length} + '\'';
}

} // namespace

api_response status_page() {
  static const auto headers = fmt::format("Content-Security-Policy: default-src 'none'; script-src "
                                          "{}; style-src {}; connect-src 'self'; img-src data:; "
                                          "base-uri 'none'; form-action 'none'; frame-ancestors "
                                          "'none'; require-trusted-types-for 'script'\r\n"
                                          "Referrer-Policy: no-referrer\r\n",
                                          hash_of_element("script"), hash_of_element("style"));
  return {200, status_html, "text/html; charset=utf-8", headers};
}

api_response openapi_description() {
  return {200, openapi_json, "application/json"};
}

} // namespace homonym
