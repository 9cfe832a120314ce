file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS support/*.cpp messages/*.cpp actors/*.cpp runtime/*.cpp)
file(GLOB_RECURSE other_sources CONFIGURE_DEPENDS search/*.cpp properties/*.cpp system/*.cpp)
list(FILTER other_sources EXCLUDE REGEX /plugin.cpp$)
set(test_sources ${unit_sources} ${other_sources})

add_library(homonym_faults MODULE ${CMAKE_CURRENT_SOURCE_DIR}/preload/faults.cpp)
homonym_configure(homonym_faults)
target_compile_options(homonym_faults PRIVATE -fno-sanitize=all)
target_link_options(homonym_faults PRIVATE -fno-sanitize=all)

function(add_test_program target)
  add_executable(${target} ${ARGN} ${CMAKE_CURRENT_SOURCE_DIR}/main.cpp)
  homonym_configure(${target})
  # Tests spend their time in the library, and optimizing their macros would double the build.
  target_compile_options(${target} PRIVATE -O0)
  # The linker keeps the first copy of an inline function, so the optimized library goes first.
  target_link_options(${target} PRIVATE
    "LINKER:--whole-archive,$<TARGET_FILE:homonym>,--no-whole-archive")
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE homonym_testkit fmt::fmt nlohmann_json::nlohmann_json)
  target_compile_definitions(${target} PRIVATE
    HOMONYM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" HOMONYM_COMMAND="$<TARGET_FILE:homonym_command>"
    HOMONYM_FAULTS_LIBRARY="$<TARGET_FILE:homonym_faults>")
  add_dependencies(${target} homonym_command homonym_faults)
endfunction()

add_test_program(homonym_tests ${test_sources})
add_test_program(homonym_unit_tests EXCLUDE_FROM_ALL ${unit_sources})
set_target_properties(homonym_unit_tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

# NAME_test.cpp holds the suite NAME_test, which is one test for CTest. `./dev releases` runs the
# one that needs an earlier release.
foreach(source IN LISTS test_sources)
  cmake_path(GET source STEM suite)
  if(suite MATCHES "_test$" AND NOT suite STREQUAL releases_test)
    add_test(NAME ${suite} COMMAND homonym_tests --run_test=${suite})
    set_tests_properties(${suite} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
  endif()
endforeach()

# `./dev test` leaves out the tests with a label, and `./dev check` runs only those.
set_tests_properties(report_test proxy_test exhaustive_test false_alarms_test PROPERTIES LABELS slow)

add_subdirectory(planted)

# The system's own comes first, since the tests need its packages.
find_program(HOMONYM_PYTHON python3 HINTS /usr/bin)
file(GLOB python_suites CONFIGURE_DEPENDS python/*_test.py)
foreach(source IN LISTS python_suites)
  cmake_path(GET source STEM suite)
  add_test(NAME ${suite} COMMAND ${HOMONYM_PYTHON} -B -m unittest ${suite} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT HOMONYM_COMMAND=$<TARGET_FILE:homonym_command>)
endforeach()
set_tests_properties(plugin_search_test status_page_test alerts_test client_exclusion_test PROPERTIES LABELS slow)

add_test(NAME layout COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layout_test.sh ${PROJECT_SOURCE_DIR})

add_test(NAME namespaces
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/namespaces.sh $<TARGET_FILE:homonym_command>)
set_tests_properties(namespaces PROPERTIES SKIP_RETURN_CODE 77)

foreach(page readme recipes)
  add_test(NAME ${page} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/${page}.sh ${PROJECT_SOURCE_DIR}
                                $<TARGET_FILE:homonym_command>)
  set_tests_properties(${page} PROPERTIES TIMEOUT 600)
endforeach()
foreach(way installed fetched deb)
  add_test(NAME package_${way} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/package.sh ${way}
                                       ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(package_${way} PROPERTIES LABELS package SKIP_RETURN_CODE 77
                       RESOURCE_LOCK build_folder TIMEOUT 1200)
  # Their own builds have to find the CAF that this one uses, and not the system's.
  if(TARGET CAF::core)
    set_tests_properties(package_${way} PROPERTIES ENVIRONMENT CAF_ROOT=${CAF_DIR})
  endif()
endforeach()
# It compiles for minutes, which suits the time in which the tests of real nodes mostly wait.
set_tests_properties(package_fetched PROPERTIES COST 1000)
add_test(NAME bundle_made COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target homonym_bundle)
add_test(NAME bundle COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/bundle.sh ${homonym_bundle})
add_test(NAME replicas
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/replicas.sh ${PROJECT_SOURCE_DIR} ${homonym_bundle})
set_tests_properties(bundle_made PROPERTIES LABELS package FIXTURES_SETUP bundle RESOURCE_LOCK build_folder)
set_tests_properties(bundle replicas PROPERTIES LABELS package FIXTURES_REQUIRED bundle SKIP_RETURN_CODE 77
                     TIMEOUT 600)
# Debian's tools cannot name a package for a CAF that was built by hand.
if(NOT CAF_CORE_LIBRARY MATCHES ^/usr/lib/)
  set_tests_properties(package_deb bundle_made bundle replicas PROPERTIES DISABLED ON)
endif()

# These are built for real by the package tests. Here they are only made known to the linter.
file(GLOB example_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/library/*.cpp)
add_library(linted_only OBJECT EXCLUDE_FROM_ALL ${example_sources}
            ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/plugin.cpp
            ${CMAKE_CURRENT_SOURCE_DIR}/bench/bare_fan_out.cpp
            ${CMAKE_CURRENT_SOURCE_DIR}/bench/slow_syncs.cpp
            ${CMAKE_CURRENT_SOURCE_DIR}/bench/zookeeper_client.cpp
            ${CMAKE_CURRENT_SOURCE_DIR}/bench/simgrid_all_to_all.cpp)
target_compile_features(linted_only PRIVATE cxx_std_20)
target_link_libraries(linted_only PRIVATE homonym::testkit)

if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  set(fuzzed test/fuzz/codec_fuzzer.cpp messages/label.cpp messages/multiset.cpp
      messages/shared_text.cpp runtime/cluster/network/frame_stream.cpp)
  list(TRANSFORM fuzzed PREPEND ${PROJECT_SOURCE_DIR}/)
  add_executable(codec_fuzzer EXCLUDE_FROM_ALL ${fuzzed})
  homonym_configure(codec_fuzzer)
  target_compile_options(codec_fuzzer PRIVATE -fsanitize=fuzzer,address,undefined
                         -fno-sanitize-recover=all)
  target_link_libraries(codec_fuzzer PRIVATE homonym -fsanitize=fuzzer,address,undefined)
  # The instrumented copies come first, and win over those in the library.
  target_link_options(codec_fuzzer PRIVATE LINKER:--allow-multiple-definition)
endif()

set(HOMONYM_CLANG_BUILD "" CACHE PATH "A second build, by clang with the sanitizers")
if(HOMONYM_CLANG_BUILD)
  add_test(NAME same_bytes_from_both_compilers
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/scripts/same_bytes.sh $<TARGET_FILE:homonym_command>
                   ${HOMONYM_CLANG_BUILD}/homonym ${PROJECT_SOURCE_DIR}/examples)
  # The slowest are left to ./dev sanitize.
  add_test(NAME sanitized_units
           COMMAND ${HOMONYM_CLANG_BUILD}/test/homonym_unit_tests --run_test=!explore_cluster_test
                   --run_test=!handover_test --run_test=!roster_paxos_test
                   --run_test=!damage_test/damage_outside_*)
  add_test(NAME sanitized_clusters COMMAND ${HOMONYM_CLANG_BUILD}/homonym explore-cluster --runs 80)
  add_test(NAME codec_fuzzer
           COMMAND ${HOMONYM_CLANG_BUILD}/test/codec_fuzzer -seed=1 -runs=50000 -max_len=256
                   -malloc_limit_mb=64 -verbosity=0)
  set_tests_properties(same_bytes_from_both_compilers sanitized_units sanitized_clusters codec_fuzzer
                       PROPERTIES LABELS slow)
endif()
