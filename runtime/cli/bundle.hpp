#pragma once

#include <string>

namespace homonym {

// In the bundle, the launcher of runtime/package/ starts this program through a loader of its own.

/// Call first. In the bundle, this keeps glibc and OpenSSL from loading modules of the system
/// around it, which were built for other versions.
void settle_into_bundle();

/// A path that starts this program again.
std::string own_program();

} // namespace homonym
