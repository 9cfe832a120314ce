#!/usr/bin/env bash
# The bundle in an empty root, and in one whose own libraries and settings would break it.
# Usage: bundle.sh BUNDLE
set -euo pipefail
bundle=$1
if ((EUID != 0)) || ! command -v busybox >/dev/null || ! unshare --net true 2>/dev/null; then
  echo "Skipped: this needs root, namespaces and a static busybox."
  exit 77
fi
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
fail() {
  echo "Failed: $*"
  exit 1
}

(($(stat -c %s "$bundle") < 15000000)) || fail "the archive is over 15 MB"
folder="/any folder:at all"
mkdir "$root$folder"
tar -C "$root$folder" -xzf "$bundle"
homonym=$folder/homonym/bin/homonym
for library in libc6 libssl3 libstdc++6 libsqlite3-0 libcli11-dev; do
  [[ -s $root$folder/homonym/notices/$library ]] || fail "$library has no notice"
done
chroot "$root" "$homonym" run --ids a,a,b --propose x,y,z | grep 'Verdict: holds' || fail "in an empty root"
[[ $(HOMONYM_SECRET=$(chroot "$root" "$homonym" secret) unshare --net chroot "$root" \
  "$homonym" node --listen 0.0.0.0:7401 --size 1 --propose x) == x ]] || fail "a node in an empty root"

mkdir -p "$root"/{bin,dev,etc,proc,tmp,lib,usr/lib/ssl}
cp "$(command -v busybox)" "$root/bin"
chroot "$root" /bin/busybox --install /bin
touch "$root/dev/null"
ln -s "$homonym" "$root/bin/homonym"
echo "not a library" | tee "$root"/lib/{libc.so.6,libssl.so.3,libnss_other.so.2,preloaded.so} >/dev/null
echo "hosts: other [UNAVAIL=return]" >"$root/etc/nsswitch.conf"
echo "127.0.0.1 seed" >"$root/etc/hosts"
printf '%s\n' 'config_diagnostics = 1' 'openssl_conf = init' '[init]' 'providers = all' '[all]' 'other = other' \
  '[other]' 'activate = 1' >"$root/usr/lib/ssl/openssl.cnf"

inside() {
  # shellcheck disable=SC2016 # The inner shell expands it.
  unshare --net --pid --fork --kill-child --root="$root" --mount-proc /bin/env -i PATH=/bin \
    LD_LIBRARY_PATH=/lib LD_PRELOAD=/lib/preloaded.so HOMONYM_SECRET=0123456789abcdef \
    sh -ec 'ip link set lo up && eval "$0"' "$1"
}
seen=$(inside 'homonym node --size 2 --listen 127.0.0.1:7402 --join seed:7401 2>/tmp/log >&2 &
  homonym node --size 2 -- homonym lock job -- sh -c "env | grep -e ^LD_ -e _LD_ -e SECRET | sort; pidof lease-guard | wc -w"')
[[ $seen == $'LD_LIBRARY_PATH=/lib\nLD_PRELOAD=/lib/preloaded.so\n2' ]] || fail "a command saw this: $seen"
inside 'homonym run --ids a,a,b --mode nodes' | grep 'Verdict: holds' || fail "--mode nodes"
