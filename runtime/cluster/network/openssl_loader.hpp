#pragma once

namespace homonym {

/// Loads OpenSSL at the first call, because merely linking it adds an eighth to the resident memory
/// of a node without TLS. Throws an `environment_error` if it is not installed.
void* openssl_symbol(const char* name);

} // namespace homonym

/// The OpenSSL function of that name, with the type that its header declares.
#define HOMONYM_SSL(function)                                                                      \
  ([] {                                                                                            \
    static const auto found =                                                                      \
        reinterpret_cast<decltype(&(function))>(homonym::openssl_symbol(#function));               \
    return found;                                                                                  \
  }())
