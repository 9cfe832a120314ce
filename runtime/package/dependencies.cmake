# What a program that links homonym needs, for this build and for the installed package alike. It
# fails nothing itself, but lists in `homonym_missing` what it has not found.

set(homonym_missing "")

macro(homonym_find package)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    string(JOIN " " homonym_wanted ${package} ${ARGN})
    list(APPEND homonym_missing "${homonym_wanted}")
  endif()
endmacro()

homonym_find(Boost 1.74 COMPONENTS unit_test_framework GLOBAL)
homonym_find(fmt 9)
homonym_find(OpenSSL 3)
homonym_find(SQLite3 3.33)
homonym_find(Threads)
homonym_find(ZLIB 1.2.9)

# Debian ships no usable CMake package for toml++.
homonym_find(PkgConfig)
if(PkgConfig_FOUND)
  pkg_check_modules(tomlplusplus QUIET IMPORTED_TARGET tomlplusplus>=3.3)
endif()
if(NOT TARGET PkgConfig::tomlplusplus)
  list(APPEND homonym_missing "toml++ 3.3")
endif()

include(${homonym_caf_finder})
list(JOIN homonym_missing "; " homonym_missing)
