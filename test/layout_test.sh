#!/usr/bin/env bash
# Fails when an include points the wrong way, or a folder is crowded. Usage: layout_test.sh SOURCE
set -euo pipefail

algorithms='messages/ actors/[a-z_]+\.hpp actors/(detectors|reductions|consensus)/'
base='messages/ actors/ runtime/base/'
# The floors of the replica, from the bottom. Each may include itself and those before it.
below_replica="$algorithms actors/(link|process)/ runtime/base/"
floors=()
for floor in basics format_1 ledger ports store members detection voting following clients; do
  below_replica+=" runtime/cluster/replica/$floor/"
  floors+=("runtime/cluster/replica/$floor/ $below_replica")
done

# A folder, and all that it may include of ours. The first line that fits a file counts.
rules=(
  "messages/ messages/"
  "actors/(detectors/|reductions/|consensus/|[a-z_]+\.hpp) $algorithms"
  "actors/link/ $algorithms actors/link/"
  "actors/caf/ actors/caf/"
  "actors/process/ $algorithms actors/(caf|process)/"
  "actors/(router|oracles)/ messages/ actors/"
  "runtime/base/ $base"
  "runtime/lab/ $base runtime/lab/"
  "${floors[@]}"
  "runtime/cluster/replica/ $below_replica runtime/cluster/replica/"
  "runtime/cluster/network/ $base runtime/cluster/(replica|network)/"
  "runtime/cluster/storage/ $base runtime/cluster/(replica|storage)/"
  "runtime/cluster/node/ $base runtime/cluster/(replica|network|storage|node)/"
  "runtime/cluster/http/ $base runtime/cluster/"
  "runtime/trials/ $base runtime/(lab|cluster|trials)/"
  "runtime/(cli|public)/ ."
)
# What has no I/O must not even name these.
pure='^(actors/(detectors|reductions|consensus|oracles|link)|runtime/cluster/replica)/'
impure='#include <(caf/|sqlite3|boost/(asio|beast)|sys/|(unistd|fcntl)\.h|(random|thread|fstream|filesystem|iostream)>)'
impure+='|actors/caf/|_clock::now|base/(clocks|text_file|worker|subprocess|descriptor|line_writer|temporary_folder)'

# Prints each offence under the present folder.
offences() {
  local file rule allowed
  while read -r file; do
    allowed='^$'
    for rule in "${rules[@]}"; do
      if [[ $file =~ ^${rule%% *} ]]; then
        allowed=${rule#* }
        break
      fi
    done
    sed -nE 's,^#include [<"](homonym/internal/|homonym/|(\.\./))(.*)[>"],\2\3,p' "$file" |
      { grep -vE "^(${allowed// /|})" || true; } | sed "s|^|$file must not include |"
    if [[ $file =~ $pure ]]; then
      grep -HE "$impure" "$file" || true
    fi
    if [[ $file != actors/caf/* ]]; then
      grep -HE 'CAF_[A-Z_]*VERSION' "$file" || true
    fi
  done < <(find messages actors runtime -name '*.[ch]pp')
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"/{messages,actors,runtime/lab,runtime/cluster/replica/store}
echo '#include <homonym/internal/runtime/cluster/node/node.hpp>' >"$scratch/runtime/lab/a.hpp"
echo '#include <sqlite3.h>' >"$scratch/runtime/cluster/replica/b.cpp"
echo '#include <homonym/internal/runtime/cluster/replica/voting/a.hpp>' >"$scratch/runtime/cluster/replica/store/d.cpp"
echo '#if CAF_VERSION > 1706' >"$scratch/actors/c.hpp"
(($(cd "$scratch" && offences | wc -l) == 4)) || { echo "The check misses what it is for." && exit 1; }

crowded() { find messages actors runtime -type f -printf '%h\n' | sort | uniq -c | awk '$1 > 40 { print $2 " has over 40 files" }'; }
found=$(cd "$1" && offences && crowded)
echo "${found:-Every include points the right way.}"
[[ -z $found ]]
