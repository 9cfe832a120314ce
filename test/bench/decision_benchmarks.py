"""Three durable nodes that decide, beside etcd."""

import collections
import concurrent.futures
import itertools
import random
import signal
import statistics
import time

from clusters import RELAY, Conditions, Etcd, Homonym, Store
from harness import report, wait_for

CLONES = ["a", "a", "a"]
ETCD_STYLES = ["etcd-v2", "etcd-v3"]
RANDOM = random.Random(1)

Samples = collections.defaultdict[str, list[float]]


def compare(repeats: int, conditions: Conditions) -> None:
    rate, latency, memory = (Samples(list) for _ in range(3))

    def measure(name: str, store: Store, style: str = "") -> None:
        time.sleep(0.5)
        memory[name].append(store.resident_mb(store.leader()))
        latency[name].append(store.load(1, 1, style).median_ms)
        rate[name].append(store.load(64, 3, style).rate)

    for _ in range(repeats):
        with Homonym(conditions) as ours:
            ours.start(CLONES)
            measure("at one node", ours)
        with Homonym(conditions) as ours:
            ours.start(CLONES)
            rate["spread over all"].append(ours.load(64, 3, at=range(3)).rate)
        for style in ETCD_STYLES:
            with Etcd(conditions) as theirs:
                theirs.start()
                measure(style, theirs, style)
    for title, samples, best in [("Decisions a second, 64 clients", rate, max),
                                 ("Median latency in ms, 1 client", latency, min),
                                 ("Idle resident MB", memory, min)]:
        peer = best(ETCD_STYLES, key=lambda style: statistics.median(samples[style]))
        for name in [each for each in samples if each not in ETCD_STYLES]:
            report(f"{title}, {name}", samples[name], samples[peer], peer)


def decisions(repeats: int) -> None:
    """Decisions a second, latency, and the memory of an idle node."""
    compare(repeats, Conditions())


def cloud_disk(repeats: int) -> None:
    """The same, with every sync delayed by 2 ms."""
    compare(repeats, Conditions(sync_delays_ms=[2, 2, 2]))


def distance(repeats: int) -> None:
    """The same, with 10 ms each way between nodes."""
    compare(repeats, Conditions(link_delay_ms=10))


def longest_delay_ms(store: Store, victim: int, how: signal.Signals) -> float:
    """Of the requests that one client makes at another node, from just before the signal."""
    keys = itertools.count()

    def timed() -> float:
        # etcd holds a request that went to a dead leader, so the client gives up quickly and retries.
        return wait_for(lambda: store.create((victim + 1) % 3, f"k{next(keys)}", 0.05))

    def strike() -> None:
        time.sleep(0.2 + RANDOM.random() / 5)
        store.running[victim].send_signal(how)

    with concurrent.futures.ThreadPoolExecutor() as pool:
        struck = pool.submit(strike)
        last = 0.0
        while not struck.done():
            last = timed()
    delays, until = [last], time.monotonic() + 0.6
    while time.monotonic() < until:
        delays.append(timed())
    return 1000 * max(delays)


def failover(repeats: int) -> None:
    """The longest delay of a request when a voter, or etcd's leader, is killed or frozen."""
    for how, word in [(signal.SIGKILL, "killed"), (signal.SIGSTOP, "frozen")]:
        delays = Samples(list)
        for attempt in range(2 * repeats):
            for name, ids, victim in [("one identifier", CLONES, attempt % 3),
                                      ("the leader of three", ["a", "b", "c"], 0)]:
                with Homonym() as ours:
                    ours.start(ids)
                    delays[name].append(longest_delay_ms(ours, victim, how))
            with Etcd() as theirs:
                theirs.start(tuned=True)
                delays["tuned etcd"].append(longest_delay_ms(theirs, theirs.leader(), how))
        for name in ["one identifier", "the leader of three"]:
            report(f"Longest delay in ms, {word}, {name}", delays[name], delays["tuned etcd"], "tuned etcd")


def slow_disk(repeats: int) -> None:
    """Latency at a healthy node while another's syncs take 50 ms."""
    latency = Samples(list)
    for _, (name, delays) in itertools.product(range(repeats), [("usual", [0.0]), ("slow", [0.0, 0, 50])]):
        with Homonym(Conditions(sync_delays_ms=delays)) as nodes:
            nodes.start(CLONES)
            latency[name].append(nodes.load(1, 1).median_ms)
    report("Median latency in ms, 1 client", latency["slow"], latency["usual"], "usual")


def large_values(_: int) -> None:
    """Values of 64 KiB over links of 20 Mbit/s."""
    size = 2**16
    with Homonym(Conditions(link_mbit_s=20)) as nodes:
        nodes.start(CLONES)
        # A request that is under way at the end does not count, and 32 of them are a second's worth.
        one, many = (nodes.load(clients, 20, value_bytes=size).rate for clients in [1, 32])
        report("Decisions a second, 32 clients", [many], [one], "1 client")
        wait_for(lambda: nodes.status(0, "undecided") == 0)
        time.sleep(1.2)
        total, busiest = map(int, nodes.log(RELAY).splitlines()[-1].split()[1:])
        report("Copies of a value on the busiest link", [busiest / size / nodes.status(0, "decisions")])
        report("Copies on all three links", [total / size / nodes.status(0, "decisions")])
        nodes.start_one(3)
        wait_for(lambda: nodes.create(3, "ready", 30))
        flood = nodes.load(300, 5, at=[3], value_bytes=size)
        report("300 clients at an observer: decisions a second", [flood.rate])
        report("300 clients at an observer: requests refused", [flood.refused])
        report("300 clients at an observer: its peak MB", [nodes.peak_mb(3)])
        report("300 clients at an observer: links lost", [nodes.log(3).count("lost ")])
