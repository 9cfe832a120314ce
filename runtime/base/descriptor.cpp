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

} // namespace homonym
