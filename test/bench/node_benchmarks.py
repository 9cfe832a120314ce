"""Real nodes: counting heads, and what they cost."""

import collections
import concurrent.futures
import os
import random
import signal
import sys
import time

from clusters import Etcd, Homonym, Serf
from harness import Servers, call, report, wait_for

RANDOM = random.Random(1)

Samples = collections.defaultdict[str, list[float]]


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
            hogs.launch(number,
                        [sys.executable, "-c", "import time\nt = time.time()\nwhile time.time() < t + 20: pass"])
        time.sleep(20.5)
        report("False drops of the count under CPU load, 5 nodes", [ours.metric("count_drops_total") - drops])
        report("Needless elections of tuned etcd", [etcd.terms() - terms])
        report("False failures in serf local", [sum(map(serf.failures_seen, range(5)))])


def outage(_: int) -> None:
    """A node is stopped for a minute under load, and then another is killed."""
    with Homonym() as nodes:
        nodes.start(["a"] * 5)
        nodes.load(16, 3)
        before = nodes.resident_mb(0)
        nodes.running[3].send_signal(signal.SIGSTOP)
        nodes.load(16, 5)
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
            report(f"{size} nodes: ms to decide",
                   [1000 * wait_for(lambda: nodes.create(0, str(key), 30)) for key in range(9)])


def time_the_status_page(nodes: Homonym) -> None:
    """Its requests, with 10,000 holders: half of them of one lock, and the others each of its own."""
    def take(holder: int) -> None:
        name = "a-wide-one?slots=5000&" if holder % 2 else f"lock-{holder}?"
        assert call(nodes.port(0), "PUT", f"/v1/locks/{name}ttl=1h")[0] == 200

    def ms_for(target: str) -> float:
        began = time.monotonic()
        assert call(nodes.port(0), "GET", target)[0] == 200
        return 1000 * (time.monotonic() - began)

    with concurrent.futures.ThreadPoolExecutor(16) as pool:
        list(pool.map(take, range(10_000)))
    report("ms for the page's locks", [ms_for("/v1/locks?limit=25&per_lock=4&stale=true") for _ in range(9)])
    for title, prefix in [("no prefix", ""), ("a prefix of 1 in 8", "1"), ("of 1 in 30,000", "1234"), ("of none", "z")]:
        report(f"ms for its decisions, {title}",
               [ms_for(f"/v1/decisions?last=20&stale=true&prefix={prefix}") for _ in range(9)])


def endurance(_: int) -> None:
    """After 1,000,000 decisions: memory, a restart, a newcomer, and a seat refilled."""
    with Homonym() as nodes:
        nodes.start(["a"] * 3)
        while nodes.status(0, "decisions") < 1_000_000:
            last = nodes.load(64, 4)
        report("Decisions a second, 64 clients, near 1,000,000", [last.rate])
        time.sleep(4)
        report("Idle resident MB after 1,000,000 decisions", [nodes.resident_mb(number) for number in range(3)])
        time_the_status_page(nodes)
        nodes.kill(0)
        nodes.start_one(0)
        report("Seconds from restart to its next decision", [wait_for(lambda: nodes.create(0, "again", 5))])
        with concurrent.futures.ThreadPoolExecutor() as pool:
            goal = nodes.status(0, "decisions")
            nodes.start_one(3)
            copying = pool.submit(wait_for, lambda: nodes.status(3, "decisions") >= goal)
            meanwhile = [nodes.load(4, 2).rate]
            while not copying.done():
                meanwhile.append(nodes.load(4, 2).rate)
            report("Seconds for a newcomer to copy them", [copying.result()])
            report("Decisions a second meanwhile, 4 clients", meanwhile)
        wait_for(lambda: nodes.status(0, "spares") == 1)
        nodes.kill(1)
        report("Seconds from a kill until the spare votes, --replace-after 5s",
               [wait_for(lambda: nodes.status(3, "voter") == 1)])


def spares(repeats: int) -> None:
    """What ten spares cost three voters, all on this one machine."""
    rates = Samples(list)
    for _ in range(repeats):
        for count in [0, 10]:
            with Homonym() as nodes:
                nodes.start(["a"] * 3)
                for number in range(3, 3 + count):
                    nodes.start_one(number)
                wait_for(lambda: nodes.status(0, "spares") == count)
                rates[str(count)].append(nodes.load(64, 3).rate)
    report("Decisions a second, 64 clients, ten spares", rates["10"], rates["0"], "none")
