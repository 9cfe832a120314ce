#pragma once

#include <string>
#include <string_view>

namespace homonym {

/// A folder that is removed with its contents.
class temporary_folder {
public:
  temporary_folder();
  temporary_folder(const temporary_folder&) = delete;
  temporary_folder& operator=(const temporary_folder&) = delete;
  ~temporary_folder();

  std::string path(std::string_view name) const { return root_ + '/' + std::string{name}; }

private:
  std::string root_;
};

} // namespace homonym
