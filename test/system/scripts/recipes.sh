#!/usr/bin/env bash
# Runs the recipes of docs/locks.md, all but the last block twice. Usage: recipes.sh SOURCE HOMONYM
set -euo pipefail
scratch=$(mktemp -d)
PATH=$(dirname "$2"):$PATH
host=127.253.$(($$ % 256)).1
homonym node --id a --size 1 --listen "$host:7401" --api "$host:7400" >/dev/null 2>&1 &
node=$!
trap 'kill $node; wait; rm -rf "$scratch"' EXIT
export HOMONYM_API=$host:7400
homonym lock first --timeout 60s --quiet -- true
cd "$scratch"

for job in migrate server scheduler worker report cleanup; do
  printf '#!/bin/sh\necho %s "$@" >>ran\n' $job >$job
  chmod +x $job
done
printf 'the report' >draft

# As cron does, this drops the five times and the backslash before a %.
# shellcheck disable=SC2016 # The backticks are the page's.
blocks() { sed -n '/^```\(sh\|crontab\)$/,/^```$/{/^```/d;s/^0 3 \* \* \* //;s/\\%/%/;p}'; }
sed '/^## Check the fence/q' "$1/docs/locks.md" | blocks | bash -e >/dev/null
blocks <"$1/docs/locks.md" | bash -e >printed

diff - ran <<'END'
migrate
server
scheduler
worker 0
report
cleanup
server
scheduler
worker 0
cleanup
END
grep -q 'Nobody holds "scheduler"' printed
grep -q 'a stale holder is refused' printed
[[ $(sqlite3 app.db 'SELECT body FROM report WHERE fence > 1') == 'the report' ]]
