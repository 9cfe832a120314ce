#include <unistd.h>

#include <homonym/internal/runtime/base/descriptor.hpp>

namespace homonym {

descriptor::~descriptor() {
  if (number_ >= 0)
    close(number_);
}

} // namespace homonym
