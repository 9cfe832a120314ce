#!/usr/bin/env bash
# Packs the command with its loader, its libraries and their notices, all from Debian's packages.
# Usage: bundle.sh COMMAND LAUNCHER ARCHIVE
set -euo pipefail
command=$1 launcher=$2 archive=$3
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
root=$stage/homonym
mkdir -p "$root"/{bin,lib,notices}

install -s "$launcher" "$root/bin/homonym"
install -s "$command" "$root/lib/command"
loader=$(readelf -l "$command" | sed -n 's/.*interpreter: \(.*\)\]/\1/p')
install "$loader" "$root/lib/homonym"
mapfile -t libraries < <(ldd "$command" | awk '$2 == "=>" { print $3 }')
install -m 644 "${libraries[@]}" "$root/lib"

# These are compiled into the command from their headers.
packages=(libboost1.74-dev libcli11-dev libspdlog-dev nlohmann-json3-dev)
for library in "${libraries[@]}"; do
  # The package may list the file under /lib or under /usr/lib.
  file=$(realpath "$library")
  owner=$(dpkg-query -S "$file" 2>/dev/null || dpkg-query -S "${file#/usr}" 2>/dev/null) ||
    { echo "No Debian package has $file, so its notice is unknown." >&2 && exit 4; }
  packages+=("${owner%%:*}")
done
for package in "${packages[@]}"; do
  install -m 644 "/usr/share/doc/$package/copyright" "$root/notices/$package"
done
cp -rL /usr/share/common-licenses "$root/notices"
# shellcheck disable=SC2016 # dpkg-query expands these.
{
  echo "homonym is bundled with these packages of Debian, unchanged. Each has its notice in this folder,"
  echo "and the licences that those refer to are in common-licenses/. Debian publishes their sources:"
  echo
  dpkg-query -W -f '${Package}: apt-get source ${source:Package}=${source:Version}\n' "${packages[@]}" | sort -u
} >"$root/notices/README"

chmod -R a+rX "$root"
tar -C "$stage" --sort=name --owner=0 --group=0 --numeric-owner -czf "$archive" homonym
echo "$archive"
