#!/usr/bin/env bash
# Runs the README's shell blocks in order. Usage: readme.sh SOURCE HOMONYM
set -euo pipefail
scratch=$(mktemp -d)
# shellcheck disable=SC2046 # One word for each job.
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir build
ln -s "$2" build/homonym
ln -s "$1/examples" examples

# ./dev is what runs this test. The nodes move to a loopback address that nothing else uses, and a
# line that ends in "# exits N" must do just that.
# shellcheck disable=SC2016 # The backticks are the README's.
sed -n '/^```sh$/,/^```$/{/^```/d;/^\.\/dev /d;p}' "$1/README.md" |
  sed -E "s/127\.0\.0\.1/127.254.$(($$ % 256)).1/g; s/^(.*) # exits ([0-9]).*/code=0; \1 || code=\$?; ((code == \2))/" >commands
# shellcheck source=/dev/null
source commands >printed
grep -q 'Verdict: holds' printed
grep -q 'agreement: process' printed
(($(grep -c '^42$' printed) == 2 && $(grep -c '^hello$' printed) == 1))
echo "Ran $(grep -c . commands) lines of the README."
