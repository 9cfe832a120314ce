cmake_minimum_required(VERSION 3.25)
project(homonym VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Agreement among processes that may share an identifier")

option(HOMONYM_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(HOMONYM_INSTALL "Make install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(HOMONYM_WARNINGS_AS_ERRORS "Fail the build on a warning" OFF)
option(HOMONYM_UNITY "Compile the sources of each folder as one unit" ON)
option(HOMONYM_LARGE_UNITS "Put several folders in a unit: faster from scratch, slower after a change" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(homonym_built_on "")
set(homonym_caf_finder ${PROJECT_SOURCE_DIR}/actors/caf/find_caf.cmake)
include(runtime/package/dependencies.cmake)
if(homonym_missing)
  message(FATAL_ERROR "homonym needs ${homonym_missing}")
endif()
message(STATUS "homonym builds on CAF ${homonym_caf}")
find_package(CLI11 2.1 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(spdlog 1.10 REQUIRED)

# The build tree has the headers where an installation does: the public ones in <homonym/...>, and
# the rest in <homonym/internal/...>.
set(include_root ${PROJECT_BINARY_DIR}/include)
set(layers messages actors runtime)
file(GLOB public_headers CONFIGURE_DEPENDS runtime/public/*.hpp)
file(MAKE_DIRECTORY ${include_root}/homonym/internal)
foreach(layer IN LISTS layers)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${include_root}/homonym/internal/${layer} SYMBOLIC)
endforeach()
foreach(header IN LISTS public_headers)
  cmake_path(GET header FILENAME name)
  file(CREATE_LINK ${header} ${include_root}/homonym/${name} SYMBOLIC)
endforeach()

# Makes generated/NAME.inc, which has `whole` as a string. In that, @page_css@ stands for the part page.css, and so on.
function(homonym_embed name whole)
  foreach(file ${ARGN} ${whole})
    cmake_path(GET file FILENAME part)
    string(MAKE_C_IDENTIFIER ${part} variable)
    file(READ ${file} ${variable})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  string(CONFIGURE "${${variable}}" text @ONLY)
  file(CONFIGURE OUTPUT generated/${name}.inc @ONLY CONTENT "constexpr const char* ${name} = R\"page(@text@)page\";\n")
endfunction()
set(report runtime/lab/report)
set(pages runtime/cluster/http/pages)
homonym_embed(report_page ${report}/page.html runtime/base/look.css ${report}/page.css ${report}/model.js
              ${report}/diagram.js ${report}/page.js)
homonym_embed(status_html ${pages}/status.html runtime/base/look.css ${pages}/status.css ${pages}/status_view.js
              ${pages}/status.js)
homonym_embed(openapi_json ${pages}/openapi.json)

function(homonym_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wno-missing-field-initializers -ffunction-sections
    -fno-semantic-interposition # Or position-independent code would inline little.
    # In a unit of several sources, g++ takes each for a header.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
    $<$<BOOL:${HOMONYM_WARNINGS_AS_ERRORS}>:-Werror>)
  # Most of the time goes into the templates of libraries. One unit for each folder instantiates
  # them once, which is several times faster than precompiling their headers.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HOMONYM_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE inside)
    if(HOMONYM_LARGE_UNITS)
      # Consensus stays apart, or its callers would bind to it and never to a copy with a planted bug.
      string(REGEX MATCH "^(runtime/[a-z]+|actors/consensus|test/(system|main)|[a-z]+)" group "${inside}")
    else()
      string(REGEX MATCH "^(runtime/cluster/replica/|runtime/[a-z_/]+/|[a-z]+(/[a-z]+/)?)" group "${inside}")
    endif()
    string(MAKE_C_IDENTIFIER "${group}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()

# Units are compiled in the order of their sources. With the slowest first, no core ends up idle.
set(library_sources "")
foreach(folder runtime/cluster runtime/lab runtime/cli actors runtime/trials runtime messages)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(APPEND library_sources ${found})
endforeach()
list(REMOVE_DUPLICATES library_sources)
file(GLOB testkit_sources CONFIGURE_DEPENDS runtime/lab/testkit/*.cpp)
set(main_source ${PROJECT_SOURCE_DIR}/runtime/cli/main.cpp)
set(launcher_source ${PROJECT_SOURCE_DIR}/runtime/package/launcher.cpp)
list(REMOVE_ITEM library_sources ${main_source} ${launcher_source} ${testkit_sources})

add_library(homonym STATIC ${library_sources})
add_library(homonym::homonym ALIAS homonym)
homonym_configure(homonym)
target_include_directories(homonym PUBLIC $<BUILD_INTERFACE:${include_root}>
                           PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_compile_definitions(homonym PRIVATE HOMONYM_VERSION="${PROJECT_VERSION}")
target_link_libraries(homonym
  PUBLIC homonym::caf Threads::Threads
  PRIVATE fmt::fmt OpenSSL::SSL PkgConfig::tomlplusplus SQLite::SQLite3 ZLIB::ZLIB
          "$<BUILD_INTERFACE:Boost::headers;CLI11::CLI11;nlohmann_json::nlohmann_json>"
          "$<BUILD_INTERFACE:spdlog::spdlog_header_only>")

add_library(homonym_testkit STATIC ${testkit_sources})
add_library(homonym::testkit ALIAS homonym_testkit)
homonym_configure(homonym_testkit)
set_target_properties(homonym_testkit PROPERTIES EXPORT_NAME testkit)
target_link_libraries(homonym_testkit
  PUBLIC homonym Boost::unit_test_framework
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

set_target_properties(homonym homonym_testkit PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_executable(homonym_command ${main_source})
homonym_configure(homonym_command)
set_target_properties(homonym_command PROPERTIES OUTPUT_NAME homonym INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(homonym_command PRIVATE homonym)
target_link_options(homonym_command PRIVATE LINKER:--gc-sections,--as-needed)

if(NOT PROJECT_IS_TOP_LEVEL AND NOT HOMONYM_INSTALL)
  set_target_properties(homonym_testkit homonym_command PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
if(HOMONYM_INSTALL)
  include(runtime/package/install.cmake)
endif()
if(HOMONYM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
