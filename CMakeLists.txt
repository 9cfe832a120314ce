cmake_minimum_required(VERSION 3.25)
project(homonym VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Agreement among processes that may share an identifier")

option(HOMONYM_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(HOMONYM_WARNINGS_AS_ERRORS "Fail the build on a warning" OFF)
option(HOMONYM_UNITY "Compile the sources of each folder as one unit" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Boost 1.74 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(spdlog 1.10 REQUIRED)
find_package(SQLite3 3.33 REQUIRED)
find_package(Threads REQUIRED)
# Debian ships no usable CMake package for these two.
find_package(PkgConfig REQUIRED)
pkg_check_modules(tomlplusplus REQUIRED IMPORTED_TARGET tomlplusplus>=3.3)
find_path(CAF_INCLUDE_DIR caf/actor_system.hpp REQUIRED)
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
find_library(CAF_IO_LIBRARY caf_io REQUIRED)

# Everything includes <homonym/...>, in this tree as in a user's.
set(include_root ${PROJECT_BINARY_DIR}/include)
file(MAKE_DIRECTORY ${include_root}/homonym)
foreach(folder messages actors runtime)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${include_root}/homonym/${folder} SYMBOLIC)
endforeach()

function(homonym_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wno-missing-field-initializers
    # In a unit of several sources, g++ takes each for a header.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
    $<$<BOOL:${HOMONYM_WARNINGS_AS_ERRORS}>:-Werror>)
  # Most of the time goes into the templates of libraries. One unit for each folder instantiates
  # them once, which is several times faster than precompiling their headers.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HOMONYM_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE inside)
    string(REGEX MATCH "^[a-z]+(/[a-z]+/)?" group "${inside}")
    string(MAKE_C_IDENTIFIER "${group}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS messages/*.cpp actors/*.cpp runtime/*.cpp)
file(GLOB command_sources CONFIGURE_DEPENDS runtime/cli/*.cpp)
file(GLOB testkit_sources CONFIGURE_DEPENDS runtime/testkit/*.cpp)
list(REMOVE_ITEM library_sources ${command_sources} ${testkit_sources})

add_library(homonym STATIC ${library_sources})
homonym_configure(homonym)
target_include_directories(homonym PUBLIC ${include_root})
target_include_directories(homonym SYSTEM PUBLIC ${CAF_INCLUDE_DIR})
target_link_libraries(homonym PUBLIC ${CAF_IO_LIBRARY} ${CAF_CORE_LIBRARY} Boost::headers fmt::fmt
                      OpenSSL::SSL SQLite::SQLite3
                      nlohmann_json::nlohmann_json PkgConfig::tomlplusplus Threads::Threads)

add_library(homonym_testkit STATIC ${testkit_sources})
homonym_configure(homonym_testkit)
target_link_libraries(homonym_testkit PUBLIC homonym)

add_executable(homonym_command ${command_sources})
homonym_configure(homonym_command)
set_target_properties(homonym_command PROPERTIES OUTPUT_NAME homonym)
target_compile_definitions(homonym_command PRIVATE HOMONYM_VERSION="${PROJECT_VERSION}")
target_link_libraries(homonym_command PRIVATE homonym CLI11::CLI11 spdlog::spdlog)

if(HOMONYM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
