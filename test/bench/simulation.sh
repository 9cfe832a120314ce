#!/usr/bin/env bash
# Time and memory of simulated runs, with every checker on. Usage: simulation.sh HOMONYM
set -euo pipefail
homonym=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# ids COUNT DISTINCT
ids() { seq 0 $(($1 - 1)) | awk -v k="$2" '{ printf "%sn%d", (NR > 1 ? "," : ""), $1 % k }'; }

# measure TITLE RUN_ARGUMENT...
measure() {
  local title=$1 seconds kilobytes deliveries
  shift
  /usr/bin/time -f '%e %M' -o "$scratch/time" "$homonym" run "$@" --json >"$scratch/result"
  read -r seconds kilobytes <"$scratch/time"
  deliveries=$(grep -o '"deliveries":[0-9]*' "$scratch/result" | cut -d: -f2)
  printf '%-58s %7s s %7d MB %12d deliveries\n' "$title" "$seconds" $((kilobytes / 1024)) "$deliveries"
}

measure "1,000 processes, 10 identifiers, majority" --ids "$(ids 1000 10)"
measure "1,000 processes, 10 identifiers, quorum" --ids "$(ids 1000 10)" --consensus quorum
measure "1,000 processes, 10 identifiers, rough start, 100 crashes" --ids "$(ids 1000 10)" \
  --crash 1-100@1s --set network.stabilizes_at=2s --set network.early_loss=0.1
for uptime in 1m 1h; do
  measure "5 processes, a crash after $uptime" --ids a,a,a,b,b --crash "1@$uptime"
done
for stack in sigma-to-h-sigma sigma-to-h-sigma,alive,h-sigma-to-sigma; do
  measure "64 processes, $stack" --ids "$(ids 64 64)" --crash 1-20@150ms --consensus none \
    --detectors "oracle:sigma,$stack"
done
