#!/usr/bin/env bash
# Takes the application of examples/replicas through its life, as a container engine would. Each replica
# is PID 1 in namespaces of its own, in a root with only the bundle, the application and a static
# busybox, and runs the command line of the Dockerfile. Usage: replicas.sh SOURCE BUNDLE
set -euo pipefail
example=$1/examples/replicas bundle=$2
net=replicas$$
if ((EUID != 0)) || ! command -v dnsmasq busybox >/dev/null || ! ip netns add "$net" 2>/dev/null; then
  echo "Skipped: this needs root, iproute2, dnsmasq and a static busybox."
  exit 77
fi
scratch=$(mktemp -d)
root=$scratch/root
declare -A engine # The `unshare` of each running replica, by its number.
started=0 dns=
clean_up() {
  kill -KILL "${engine[@]}" "$dns" 2>/dev/null || true
  for name in "$net" $(seq -f "$net-%g" "$started"); do ip netns delete "$name" 2>/dev/null || true; done
  rm -rf "$scratch"
}
trap clean_up EXIT

fail() {
  echo "Failed: $*"
  tail -n 25 "$scratch"/*.log "$scratch/output"
  exit 1
}

# await WHAT COMMAND...
await() {
  local deadline=$((SECONDS + 60))
  until "${@:2}"; do
    ((SECONDS < deadline)) || fail "it never came to this: $1"
    sleep 0.05
  done
}

# The image

instruction() { sed -n "s/^$1 //p" "$example/Dockerfile"; }
read -ra command_line <<<"$( (instruction ENTRYPOINT && instruction CMD) | tr -d '[]",' | xargs)"
read -r _ bundle_folder < <(instruction COPY | grep '^homonym ')
mkdir -p "$root"/{bin,dev/shm,etc,proc} "$root$bundle_folder"
tar -C "$root$bundle_folder" --strip-components=1 -xzf "$bundle"
cp -r "$example/app" "$root$(instruction WORKDIR)"
cp "$(command -v busybox)" "$root/bin"
chroot "$root" /bin/busybox --install /bin
path=$(instruction ENV | sed 's#[$]PATH#/bin#')
# An engine adds these to every container.
echo "nameserver 10.75.1.254" >"$root/etc/resolv.conf"
touch "$root/dev/null"
chmod -R a+rX "$scratch"

# Compose and Kubernetes have to run that same command line, and give it its name and its secret.
name=$(instruction ENTRYPOINT | sed 's/.*"--join", "\([^:]*\):.*/\1/')
! grep -E '^ *(entrypoint|command|args):' "$example"/*.yaml || fail "an example has its own command line"
grep -qx "  $name:" "$example/compose.yaml" || fail "Compose has no service called $name"
grep -A3 -x "  name: $name" "$example/kubernetes.yaml" | grep -q 'publishNotReadyAddresses: true' ||
  fail "Kubernetes has no service called $name that lists pods which are not ready"
for file in "$example"/*.yaml; do
  grep -q '^ *\(- name: \)\?HOMONYM_SECRET' "$file" || fail "$file passes no secret"
done

# The engine

ip -n "$net" link add switch type bridge
ip -n "$net" address add 10.75.1.254/24 dev switch
ip -n "$net" link set switch up
touch "$scratch/hosts"
ip netns exec "$net" dnsmasq --keep-in-foreground --conf-file= --pid-file= --no-resolv --no-hosts \
  --addn-hosts="$scratch/hosts" --local=/"$name"/ --log-facility="$scratch/dns" &
dns=$!
disown
await "the name server runs" grep -qs 'read ' "$scratch/dns"
publish() {
  for each in "${!engine[@]}"; do echo "10.75.1.$each $name"; done >"$scratch/hosts"
  kill -HUP "$dns"
}

start() {
  local n=$((++started)) user
  user=$(instruction USER)
  ip netns add "$net-$n"
  ip -n "$net" link add "port$n" type veth peer name eth0 netns "$net-$n"
  ip -n "$net" link set "port$n" master switch up
  ip -n "$net-$n" address add "10.75.1.$n/24" dev eth0
  ip -n "$net-$n" link set eth0 up
  ip -n "$net-$n" link set lo up
  # All append to one output, which therefore has their lines in the order of time.
  # shellcheck disable=SC2016 # The inner shell expands these.
  ip netns exec "$net-$n" unshare --uts --pid --mount --fork --kill-child sh -ec '
    echo "replica$1" >/proc/sys/kernel/hostname
    mount -t proc proc "$2/proc" && mount -t tmpfs shm "$2/dev/shm" && mount --bind /dev/null "$2/dev/null"
    root=$2 && shift 2 && exec unshare --root="$root" "$@"' sh "$n" "$root" \
    --wd="$(instruction WORKDIR)" --setgid="${user#*:}" --setuid="${user%:*}" \
    /bin/env -i "$path" HOMONYM_SECRET="$secret" "${command_line[@]}" \
    >>"$scratch/output" 2>"$scratch/$n.log" &
  engine[$n]=$!
  publish
}

first_process() { xargs <"/proc/${engine[$1]}/task/${engine[$1]}/children"; }
serves() { ip netns exec "$net" busybox wget -qO /dev/null "http://10.75.1.$1:8080/" 2>/dev/null; }

# start_ready COUNT
start_ready() {
  local n first=$((started + 1))
  for ((n = 0; n < $1; ++n)); do start; done
  for ((n = first; n <= started; ++n)); do await "replica $n serves" serves "$n"; done
}

# stop SIGNAL REPLICA...
stop() {
  local n code pids=()
  for n in "${@:2}"; do pids+=("$(first_process "$n")"); done
  kill "-$1" "${pids[@]}"
  for n in "${@:2}"; do
    code=0 && wait "${engine[$n]}" 2>/dev/null || code=$?
    unset "engine[$n]"
    [[ $1 == KILL || $code == 143 ]] || fail "replica $n ended with $code, unlike its server"
  done
  publish
}

# What the application sees

# ask REPLICA ARGUMENT...: the command, with the API that the replica's application was given.
ask() {
  local api
  api=$(sed -n 's/.*the API is on //p' "$scratch/$1.log")
  ip netns exec "$net-$1" "$root$bundle_folder/bin/homonym" "${@:2}" --api "$api"
}
has_status() { [[ $(ask "$1" status --json) == *"$2"* ]]; }
schedules() { grep -c '^scheduling' "$scratch/output" || true; }
has_scheduled_beyond() { (($(schedules) > $1)); }

leader='' fence=''
# settle SEATS: there is one cluster with that many live voters, and a leader that stayed has kept its lock.
settle() {
  local n before=$fence stayed=${leader:+${engine[$leader]:-}}
  for n in "${!engine[@]}"; do
    await "replica $n has $1 seats" has_status "$n" "\"seats\":$1,"
    await "replica $n reaches $1 voters" has_status "$n" "\"voters_reachable\":$1,"
  done
  await "a scheduler runs" has_scheduled_beyond "$(schedules)"
  read -r leader fence < <(sed -n 's/^scheduling on replica\(.*\) with fence /\1 /p' "$scratch/output" | tail -n 1)
  [[ -z $stayed || $fence == "$before" ]] || fail "the leader stayed, and lost its lock"
}
all_but_the_leader() { printf '%s\n' "${!engine[@]}" | grep -vx "$leader"; }

roll() {
  local old
  for old in "${!engine[@]}"; do
    start_ready 1
    stop TERM "$old"
    settle 3
  done
}

# Its life

secret=$("$root$bundle_folder/bin/homonym" secret)
start_ready 3
settle 3
echo "A rolling update" && roll

echo "From 3 replicas to 1, and to 5"
for n in $(all_but_the_leader); do stop TERM "$n"; done
settle 1
start_ready 4
settle 3

echo "The kill of a voter"
for n in $(all_but_the_leader); do has_status "$n" '"voter":true' && victim=$n; done
stop KILL "$victim"
settle 3

echo "SIGTERM to all but one"
mapfile -t others < <(all_but_the_leader)
stop TERM "${others[@]}"
settle 1
start_ready 2
settle 3

echo "A rotation of the secret"
old_secret=$secret
new_secret=$("$root$bundle_folder/bin/homonym" secret)
secret="$new_secret $old_secret" && roll
secret=$new_secret && roll
secret=$old_secret && start
await "the old secret is refused" grep -qs 'another secret' "$scratch/$started.log"
! serves "$started" || fail "a replica with the old secret has started its application"

echo "SIGTERM to all"
stop TERM "${!engine[@]}"

[[ $(grep -c '^migrating' "$scratch/output") == 1 ]] || fail "the migration did not run exactly once"
! grep -v '^migrating\|^scheduling' "$scratch/output" || fail "the output is not the application's alone"
! grep 'lost the lease\|stopping by force' "$scratch"/*.log || fail "a replica was cut short"
# Two leaders at once would have mixed their lines.
awk '/^scheduling/ { print $NF }' "$scratch/output" | sort -nc || fail "a fence has fallen"
echo "One migration and $(awk '/^scheduling/ { print $NF }' "$scratch/output" | uniq | wc -l) leaders in turn, among $started replicas."
