#include <cerrno>
#include <cstdlib>
#include <nss.h>
#include <openssl/crypto.h>
#include <sys/auxv.h>

#include <homonym/internal/runtime/cli/bundle.hpp>

namespace homonym {
namespace {

/// Whether the kernel has started the loader as the program, and not as its interpreter.
bool is_in_bundle() {
  return getauxval(AT_BASE) == 0;
}

} // namespace

void settle_into_bundle() {
  if (!is_in_bundle())
    return;
  if (const char* preloaded = std::getenv("HOMONYM_LD_PRELOAD")) {
    setenv("LD_PRELOAD", preloaded, 1);
    unsetenv("HOMONYM_LD_PRELOAD");
  }
  __nss_configure_lookup("hosts", "files dns"); // These two are built into glibc.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_LOAD_CONFIG, nullptr);
}

std::string own_program() {
  return is_in_bundle() ? program_invocation_name : "/proc/self/exe";
}

} // namespace homonym
