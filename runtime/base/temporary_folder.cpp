#include <cstdlib>
#include <filesystem>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/temporary_folder.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>

namespace homonym {

temporary_folder::temporary_folder()
    : root_(std::filesystem::temp_directory_path() / "homonym-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr)
    throw environment_error{"cannot make a temporary folder: " + system_error_text()};
}

temporary_folder::~temporary_folder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

} // namespace homonym
