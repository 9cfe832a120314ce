# What a program that links homonym needs, for this build and for the installed package alike.
find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework GLOBAL)
find_package(fmt 9 REQUIRED)
find_package(SQLite3 3.33 REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB 1.2.9 REQUIRED)

# Debian ships no usable CMake package for these two.
find_package(PkgConfig REQUIRED)
pkg_check_modules(tomlplusplus REQUIRED QUIET IMPORTED_TARGET tomlplusplus>=3.3)
if(NOT TARGET homonym::caf)
  find_path(CAF_INCLUDE_DIR caf/actor_system.hpp REQUIRED)
  find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
  find_library(CAF_IO_LIBRARY caf_io REQUIRED)
  add_library(homonym::caf INTERFACE IMPORTED)
  target_include_directories(homonym::caf INTERFACE ${CAF_INCLUDE_DIR})
  target_link_libraries(homonym::caf INTERFACE ${CAF_IO_LIBRARY} ${CAF_CORE_LIBRARY})
endif()
