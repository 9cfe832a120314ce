#!/usr/bin/env bash
# Uses homonym from outside the checkout. Usage: package.sh installed|fetched|deb SOURCE BUILD
set -euo pipefail
way=$1 source=$2 build=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# build_and_run_examples FOLDER CMAKE_OPTION...
build_and_run_examples() {
  cmake -S "$1" -B user "${@:2}" -DCMAKE_CXX_FLAGS='-Wall -Werror' --log-level=WARNING
  nice cmake --build user --parallel "$(nproc)"
  user/embedding | grep 'job-42: mine'
  user/lock_holder >printed
  [[ $(grep -o '^[a-z]* prints' printed | uniq -c | grep -c ' 3 ') == 2 ]]
  user/actor_test
  user/new_detector
  grep -q '"type":"BEAT"' beacon.html
  user/new_detector run --ids a,b --consensus none --detectors beacon --trace beacon.jsonl
  user/new_detector check beacon.jsonl | grep -E 'beacon +omega.election +holds'
}

# configure_only FOLDER LINE CMAKE_OPTION...
configure_only() {
  mkdir -p "$1"
  printf 'cmake_minimum_required(VERSION 3.25)\nproject(mine CXX)\n%s\n' "$2" >"$1/CMakeLists.txt"
  cmake -S "$1" -B "$1/build" "${@:3}" 2>&1 | tr -s ' \n' ' '
}

case $way in
installed)
  cmake --install "$build" --prefix "$scratch/prefix" >/dev/null
  prefix/bin/homonym --version
  build_and_run_examples prefix/share/doc/homonym/examples/library -Dhomonym_ROOT="$scratch/prefix"

  mkdir plugin
  cp "$source"/test/system/scripts/plugin.cpp plugin
  echo 'int in_plugin(); int main() { return in_plugin(); }' >plugin/main.cpp
  configure_only plugin 'find_package(homonym REQUIRED)
    add_library(plugin SHARED plugin.cpp)
    target_link_libraries(plugin PRIVATE homonym::homonym)
    add_executable(host main.cpp)
    target_link_libraries(host PRIVATE plugin)' -Dhomonym_ROOT="$scratch/prefix"
  cmake --build plugin/build
  plugin/build/host

  # shellcheck disable=SC2016 # The variable is CMake's.
  optional='find_package(homonym QUIET)
    message(STATUS "found: ${homonym_FOUND};")'
  said=$(configure_only optional "$optional" -Dhomonym_ROOT="$scratch/prefix" -DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON)
  [[ $said == *'found: 0;'*'Generating done'* ]]

  mkdir other_caf
  echo 'add_library(CAF::core INTERFACE IMPORTED)
    add_library(CAF::io INTERFACE IMPORTED)
    set(CAF_VERSION 1.2.0)' >other_caf/CAFConfig.cmake
  said=$(configure_only refused "add_subdirectory($source homonym)" -DCAF_DIR="$scratch/other_caf" || true)
  [[ $said == *'needs CAF 0.17.6 or 1.1, but this is CAF 1.2.0'* ]]
  ;;
fetched)
  mkdir repository
  cp -r "$source"/{CMakeLists.txt,README.md,actors,messages,runtime,examples,test,docs} repository
  git -C repository init -q -b main
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.org commit -qm 'The working tree'
  cp -r "$source/examples/library" examples
  # It compiles all of homonym again, in half the time of g++.
  if command -v clang++ >/dev/null; then export CXX=clang++; fi
  build_and_run_examples examples -DHOMONYM_GIT_URL="file://$scratch/repository"
  [[ ! -e user/_deps/homonym-build/test ]] || { echo "Our tests were configured too." && exit 1; }
  ;;
deb)
  command -v dpkg-shlibdeps >/dev/null || { echo "Skipped: this needs Debian's tools." && exit 77; }
  cpack --config "$build/CPackConfig.cmake" -B "$scratch/made"
  dpkg-deb --field made/*.deb Depends | grep 'libcaf-io.*libsqlite3'
  # Into a root of its own, but against this machine's list of packages, so dependencies count.
  mkdir -p root/var/lib/dpkg/{updates,info}
  cp /var/lib/dpkg/status root/var/lib/dpkg
  PATH=$PATH:/usr/sbin:/sbin dpkg --root="$scratch/root" --log=dpkg.log --force-not-root --no-triggers \
    --path-include='*' --install made/*.deb 2>warnings || { tail warnings && exit 1; }
  mkdir elsewhere && cd elsewhere
  ../root/usr/bin/homonym run ../root/usr/share/doc/homonym/examples/anonymous.toml --report run.html
  grep -q '"verdict":"holds"' run.html
  PYTHONPATH=../root/usr/lib/python3/dist-packages ../root/usr/bin/homonym run --ids a,a,b --consensus figure-4 \
    --plugin 'python3 ../root/usr/share/doc/homonym/examples/plugins/figure_4.py'
  grep -q '^.SH "homonym explore"' ../root/usr/share/man/man1/homonym.1
  # shellcheck source=/dev/null
  source ../root/usr/share/bash-completion/completions/homonym
  COMP_WORDS=(homonym node --data) COMP_CWORD=2
  _homonym
  [[ ${COMPREPLY[*]} == --data-dir ]]
  ;;
esac
