# Gives the targets homonym::homonym and homonym::testkit.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/homonym-targets.cmake)
