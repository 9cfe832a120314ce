include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/homonym)
install(TARGETS homonym homonym_testkit EXPORT homonym-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS homonym_command)
install(EXPORT homonym-targets NAMESPACE homonym:: DESTINATION ${package_folder})
write_basic_package_version_file(homonym-config-version.cmake COMPATIBILITY AnyNewerVersion)
configure_file(${CMAKE_CURRENT_LIST_DIR}/homonym-config.cmake package/homonym-config.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/homonym-config.cmake ${homonym_caf_finder}
              ${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake
              ${PROJECT_BINARY_DIR}/homonym-config-version.cmake
        DESTINATION ${package_folder})

install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/homonym)
install(DIRECTORY ${layers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/homonym/internal
        FILES_MATCHING PATTERN "*.hpp" REGEX "/runtime/(public|cli|package|python)$" EXCLUDE)

set(HOMONYM_INSTALL_PYTHONDIR lib/python3/dist-packages CACHE STRING "Where the Python package goes")
install(DIRECTORY runtime/python/homonym DESTINATION ${HOMONYM_INSTALL_PYTHONDIR} PATTERN __pycache__ EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
add_custom_command(TARGET homonym_command POST_BUILD
  COMMAND homonym_command man > homonym.1
  COMMAND homonym_command completion > homonym.bash
  BYPRODUCTS homonym.1 homonym.bash)
install(FILES ${PROJECT_BINARY_DIR}/homonym.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/homonym.bash RENAME homonym
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

add_executable(homonym_launcher EXCLUDE_FROM_ALL ${launcher_source})
homonym_configure(homonym_launcher)
target_compile_options(homonym_launcher PRIVATE -fno-sanitize=all)
target_link_options(homonym_launcher PRIVATE -static -fno-sanitize=all LINKER:--gc-sections)
set(homonym_bundle ${PROJECT_BINARY_DIR}/homonym-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR}.tar.gz)
add_custom_command(OUTPUT ${homonym_bundle} VERBATIM
  COMMAND ${CMAKE_CURRENT_LIST_DIR}/bundle.sh $<TARGET_FILE:homonym_command> $<TARGET_FILE:homonym_launcher>
          ${homonym_bundle}
  DEPENDS homonym_command homonym_launcher ${CMAKE_CURRENT_LIST_DIR}/bundle.sh)
add_custom_target(homonym_bundle DEPENDS ${homonym_bundle})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The homonym project")
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A simulator, a node and a C++ library for failure detection and consensus
among processes that start with no list of members.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3 (>= 3.11)")
# Only for building against the library.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libcaf-dev, libboost-test-dev, libfmt-dev, zlib1g-dev, \
libsqlite3-dev, libtomlplusplus-dev, pkgconf")
include(CPack)
