cmake_minimum_required(VERSION 3.25)
project(homonym_examples CXX)

# From an installed package, or with -DHOMONYM_GIT_URL=... from source.
if(HOMONYM_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(homonym GIT_REPOSITORY ${HOMONYM_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(homonym)
else()
  find_package(homonym REQUIRED)
endif()

add_executable(embedding embedding.cpp)
target_link_libraries(embedding PRIVATE homonym::homonym)

add_executable(lock_holder lock_holder.cpp)
target_link_libraries(lock_holder PRIVATE homonym::homonym)

add_executable(actor_test actor_test.cpp)
target_link_libraries(actor_test PRIVATE homonym::testkit)

add_executable(new_detector new_detector.cpp)
target_link_libraries(new_detector PRIVATE homonym::homonym)
