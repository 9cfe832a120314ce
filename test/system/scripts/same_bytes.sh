#!/usr/bin/env bash
# Two builds of homonym must give the same output and the same trace, byte for byte.
# Usage: same_bytes.sh ONE_BUILD OTHER_BUILD EXAMPLES_FOLDER
set -euo pipefail
builds=("$1" "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
compared=0

compare() {
  local side form
  for form in --json --mode=simulated; do
    for side in 0 1; do
      # 1 and 3 are verdicts, and so part of what is compared.
      "${builds[side]}" run "$@" "$form" --trace "$scratch/trace$side" >"$scratch/out$side" ||
        [[ $? == [13] ]]
    done
    if ! cmp "$scratch"/out{0,1} || ! cmp "$scratch"/trace{0,1}; then
      echo "The builds differ on: run $* $form"
      exit 1
    fi
  done
  compared=$((compared + 1))
}

rough=(--set network.stabilizes_at=1s --set network.early_loss=0.2 --set network.duplicate=0.2
  --set network.timing=asynchronous --until 5s)
for example in "$3"/*.toml; do
  for seed in 1 2 3; do
    compare "$example" --seed "$seed"
  done
  compare "$example" "${rough[@]}"
done

for search in '--runs 20' '--size 5 --runs 5' '--seed 7 --runs 1' '--seed 8 --runs 1' '--size 5 --seed 9 --runs 1'; do
  for side in 0 1; do
    # shellcheck disable=SC2086 # Several words.
    "${builds[side]}" explore-cluster $search >"$scratch/out$side"
  done
  cmp "$scratch"/out{0,1} || { echo "The builds differ on: explore-cluster $search" && exit 1; }
  compared=$((compared + 1))
done
echo "$compared scenarios gave the same bytes"
