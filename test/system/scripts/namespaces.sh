#!/usr/bin/env bash
# Five clones, each PID 1 of a host called "clone", in network namespaces of their own, through
# partitions. Usage: namespaces.sh HOMONYM
set -euo pipefail
homonym=$1
net=homonym$$
if ((EUID != 0)) || ! command -v nft >/dev/null || ! ip netns add "$net" 2>/dev/null; then
  echo "Skipped: network namespaces need root, iproute2 and nftables."
  exit 77
fi
scratch=$(mktemp -d)
pids=()
clean_up() {
  kill -KILL "${pids[@]}" 2>/dev/null || true
  for name in "$net" "$net"-{1..5}; do ip netns delete "$name" 2>/dev/null || true; done
  rm -rf "$scratch"
}
trap clean_up EXIT

on() { ip netns exec "$net-$1" "${@:2}"; }

fail() {
  echo "Failed: $*"
  tail -n 20 "$scratch"/*.log
  exit 1
}

# await STATUS_PART NODE...
await() {
  local node deadline=$((SECONDS + 60))
  for node in "${@:2}"; do
    until [[ $(on "$node" "$homonym" status --json 2>&1) == *"$1"* ]]; do
      ((SECONDS < deadline)) || fail "node $node never showed $1"
      sleep 0.05
    done
  done
}

# drop AT_NODE FROM_ADDRESSES
drop() { on "$1" nft add rule inet cut arriving ip saddr "{ $2 }" drop; }
heal() { for node in {1..5}; do on "$node" nft flush chain inet cut arriving; done; }

ip -n "$net" link add switch type bridge
ip -n "$net" link set switch up
for node in {1..5}; do
  ip netns add "$net-$node"
  ip -n "$net" link add "port$node" type veth peer name eth0 netns "$net-$node"
  ip -n "$net" link set "port$node" master switch up
  ip -n "$net-$node" address add "10.74.1.$node/24" dev eth0
  ip -n "$net-$node" link set eth0 up
  ip -n "$net-$node" link set lo up
  on "$node" nft 'add table inet cut; add chain inet cut arriving { type filter hook input priority 0; }'
  # shellcheck disable=SC2016 # The inner shell expands these.
  ip netns exec "$net-$node" unshare --uts --pid --fork --kill-child \
    sh -c 'echo clone >/proc/sys/kernel/hostname && exec "$@"' sh \
    "$homonym" node --id clone --size 5 --listen 0.0.0.0:7401 --insecure --join 10.74.1.1:7401 \
    --api 127.0.0.1:7400 >"$scratch/$node.log" 2>&1 &
  pids+=($!)
  disown
done
await '"count":5,"trusted":{"clone":5},"leader":"clone","multiplicity":5' {1..5}
await '"voters_reachable":5' {1..5}

# partition KEY: nodes 1 and 2 are a minority, by the rules that are in place.
partition() {
  await '"count":2' 1 2
  await '"count":3' 3 4 5
  if on 1 "$homonym" propose "$1" minority --timeout 5s; then fail "a minority decided"; fi
  [[ $(on 4 "$homonym" propose "$1" majority --timeout 30s) == majority ]] ||
    fail "the majority did not decide"
  heal
  await '"count":5' {1..5}
  [[ $(on 1 "$homonym" get "$1" --timeout 30s) == majority ]] || fail "the minority did not learn"
}

for node in 1 2; do drop "$node" 10.74.1.3-10.74.1.5; done
for node in 3 4 5; do drop "$node" 10.74.1.1-10.74.1.2; done
partition two-way
for node in 3 4 5; do drop "$node" 10.74.1.1-10.74.1.2; done
partition one-way
await '"decisions":2' {1..5}
echo "Five clones converged after both partitions."
