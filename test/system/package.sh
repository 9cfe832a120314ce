#!/usr/bin/env bash
# Uses homonym from outside the checkout. Usage: package.sh installed|fetched|deb SOURCE BUILD
set -euo pipefail
way=$1 source=$2 build=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# build_and_run_examples FOLDER CMAKE_OPTION
build_and_run_examples() {
  cmake -S "$1" -B user "$2" -DCMAKE_CXX_FLAGS='-Wall -Werror' --log-level=WARNING
  cmake --build user --parallel "$(nproc)"
  user/embedding | grep 'job-42: mine'
  user/actor_test
  user/new_detector
  grep -q '"type":"BEAT"' beacon.html
  user/new_detector run --ids a,b --consensus none --detectors beacon --trace beacon.jsonl
  user/new_detector check beacon.jsonl | grep 'beacon  omega.election  holds'
}

case $way in
installed)
  cmake --install "$build" --prefix "$scratch/prefix" >/dev/null
  build_and_run_examples prefix/share/doc/homonym/examples/library -DCMAKE_PREFIX_PATH="$scratch/prefix"
  ;;
fetched)
  mkdir repository
  cp -r "$source"/{CMakeLists.txt,README.md,actors,messages,runtime,examples,test,docs} repository
  git -C repository init -q -b main
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.org commit -qm 'The working tree'
  cp -r "$source/examples/library" examples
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
  grep -q '^.SH "homonym explore"' ../root/usr/share/man/man1/homonym.1
  # shellcheck source=/dev/null
  source ../root/usr/share/bash-completion/completions/homonym
  COMP_WORDS=(homonym node --data) COMP_CWORD=2
  _homonym
  [[ ${COMPREPLY[*]} == --data-dir ]]
  ;;
esac
