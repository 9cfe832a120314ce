"""Real nodes, beside etcd and serf."""

import collections
import itertools
import os
import random
import signal
import statistics
import sys
import time

from clusters import Etcd, Homonym, Serf, Store
from harness import Servers, report, wait_for

NAMINGS = {"one identifier": ["a", "a", "a"], "three identifiers": ["a", "b", "c"]}
RANDOM = random.Random(1)

Samples = collections.defaultdict[str, list[float]]


def decisions(repeats: int) -> None:
    """Durable decisions a second, latency, and the memory of an idle node."""
    rate, latency, memory = (Samples(list) for _ in range(3))

    def measure(name: str, store: Store, style: str = "") -> None:
        time.sleep(1)
        memory[name].append(store.resident_mb(store.leader()))
        latency[name].append(store.load(1, 2, "one", style)[1])
        rate[name].append(store.load(64, 4, "all", style)[0])

    for _ in range(repeats):
        for (naming, ids), style in zip(NAMINGS.items(), ["etcd-v2", "etcd-v3"]):
            with Homonym() as ours:
                ours.start(ids)
                measure(naming, ours)
            with Etcd() as theirs:
                theirs.start()
                measure(style, theirs, style)
    for title, samples, best in [("Decisions a second, 64 clients", rate, max),
                                 ("Median latency in ms, 1 client", latency, min),
                                 ("Idle resident MB", memory, min)]:
        peer = best(["etcd-v2", "etcd-v3"], key=lambda style: statistics.median(samples[style]))
        for naming in NAMINGS:
            report(f"{title}, {naming}", samples[naming], samples[peer], peer)


def seconds_to_fail_over(store: Store) -> float:
    time.sleep(0.5 + RANDOM.random() / 5)
    leader = store.leader()
    survivor = (leader + 1) % 3
    attempts = itertools.count()
    began = time.monotonic()
    store.kill(leader)
    # etcd holds a request that went to a dead leader, so the client gives up quickly and retries.
    wait_for(lambda: store.create(survivor, f"after{next(attempts)}", 0.03))
    return time.monotonic() - began


def failover(repeats: int) -> None:
    """From killing the leader to the next decision."""
    seconds = Samples(list)
    for _ in range(repeats):
        for (naming, ids), peer in zip(NAMINGS.items(), ["etcd", "tuned etcd"]):
            with Homonym() as ours:
                ours.start(ids)
                seconds[naming].append(seconds_to_fail_over(ours))
            with Etcd() as theirs:
                theirs.start(tuned=peer != "etcd")
                seconds[peer].append(seconds_to_fail_over(theirs))
    for naming, peer in itertools.product(NAMINGS, ["etcd", "tuned etcd"]):
        report(f"Seconds from leader killed to a decision, {naming}", seconds[naming], seconds[peer], peer)


def seconds_to_recount(nodes: Homonym) -> float:
    time.sleep(0.5 + RANDOM.random() / 5)
    nodes.kill(4)
    return wait_for(lambda: all(nodes.status(number, "count") == 4 for number in range(4)))


def detection(repeats: int) -> None:
    """From killing one of five nodes until all others have noticed."""
    seconds = Samples(list)
    for _ in range(repeats):
        with Homonym() as ours:
            ours.start(["a"] * 5, voters=False)
            seconds["ours"].append(seconds_to_recount(ours))
        for profile in ["lan", "local"]:
            with Serf() as theirs:
                theirs.start(profile)
                theirs.kill(4)
                seconds[profile].append(wait_for(lambda: all(map(theirs.failures_seen, range(4)))))
    for profile in ["lan", "local"]:
        report("Seconds from node killed to corrected count", seconds["ours"], seconds[profile], f"serf {profile}")


def suspicions(_: int) -> None:
    """Mistakes in 20 s, side by side, with four busy loops for each core and no failure."""
    with Homonym() as ours, Etcd() as etcd, Serf() as serf, Servers() as hogs:
        ours.start(["a"] * 5)
        etcd.start(tuned=True)
        serf.start("local")
        drops, terms = ours.metric("count_drops_total"), etcd.terms()
        for number in range(4 * (os.cpu_count() or 1)):
            hogs.launch(number, [sys.executable, "-c", "import time\nt = time.time()\nwhile time.time() < t + 20: pass"])
        time.sleep(20.5)
        report("False drops of the count under CPU load, 5 nodes", [ours.metric("count_drops_total") - drops])
        report("Needless elections of tuned etcd", [etcd.terms() - terms])
        report("False failures in serf local", [sum(map(serf.failures_seen, range(5)))])


def outage(_: int) -> None:
    """A node is stopped for a minute under load, and then another is killed."""
    with Homonym() as nodes:
        nodes.start(["a"] * 5)
        nodes.load(16, 3, "pre")
        before = nodes.resident_mb(0)
        nodes.running[3].send_signal(signal.SIGSTOP)
        nodes.load(16, 5, "out")
        time.sleep(55)
        report("MB that a node grew by while a peer was stopped", [nodes.resident_mb(0) - before])
        nodes.running[3].send_signal(signal.SIGCONT)
        wait_for(lambda: all(nodes.status(number, "count") == 5 for number in range(5)))
        report("Seconds to notice a kill just after a 60 s outage", [seconds_to_recount(nodes)])
        began = time.monotonic()
        nodes.kill(0, signal.SIGTERM)
        report("Seconds from SIGTERM to exit", [time.monotonic() - began])


def sizes(_: int) -> None:
    """What a cluster costs as it grows, all on this one machine."""
    for size in [3, 5, 9, 27, 64]:
        with Homonym() as nodes:
            nodes.start(["a"] * size)
            time.sleep(2)
            sent = nodes.metric("sent_bytes_total")
            began, cpu = time.monotonic(), nodes.cpu_s()
            time.sleep(4)
            cpu, span = nodes.cpu_s() - cpu, time.monotonic() - began
            sent = nodes.metric("sent_bytes_total") - sent
            report(f"{size} nodes: idle % of a core, each", [100 * cpu / span / size])
            report(f"{size} nodes: idle bytes sent a second, each", [sent / span / size])
            report(f"{size} nodes: resident MB, each", [nodes.resident_mb(1)])
            report(f"{size} nodes: ms to decide", [1000 * wait_for(lambda: nodes.create(0, str(key), 30)) for key in range(9)])


def endurance(_: int) -> None:
    """Memory after 100,000 and 1,000,000 decisions, and the restart after that."""
    for dead in [0, 1]:
        with Homonym() as nodes:
            nodes.start(NAMINGS["one identifier"])
            if dead:
                nodes.kill(2)
            batches = itertools.count(100)
            for goal, seconds in [(100_000, 2), (1_000_000, 10)]:
                while nodes.status(0, "decisions") < goal:
                    nodes.load(64, seconds, str(next(batches)))
                report(f"Resident MB after {goal:,} decisions, {dead} of 3 dead", [nodes.resident_mb(0)])
            nodes.kill(0)
            nodes.start_one(0)
            report("Seconds from restart to its next decision", [wait_for(lambda: nodes.create(0, "again", 5))])
