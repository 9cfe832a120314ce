#include <dlfcn.h>
#include <openssl/macros.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/network/openssl_loader.hpp>

namespace homonym {

void* openssl_symbol(const char* name) {
  constexpr const char* file = "libssl.so." OPENSSL_MSTR(OPENSSL_SHLIB_VERSION);
  static void* const library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
  void* found = library != nullptr ? dlsym(library, name) : nullptr;
  if (found == nullptr)
    throw environment_error{fmt::format("TLS needs {} from {}; install OpenSSL", name, file)};
  return found;
}

} // namespace homonym
