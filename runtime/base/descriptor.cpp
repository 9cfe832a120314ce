#include <algorithm>
#include <sys/resource.h>
#include <unistd.h>

#include <homonym/internal/runtime/base/descriptor.hpp>

namespace homonym {

descriptor::~descriptor() {
  if (number_ >= 0)
    close(number_);
}

std::size_t descriptor_limit() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  return files.rlim_cur;
}

void raise_descriptor_limit(std::size_t wanted) {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, wanted));
  setrlimit(RLIMIT_NOFILE, &files);
}

} // namespace homonym
