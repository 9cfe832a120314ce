"""What a request waits for: one proposer beside etcd, and several beside another build."""

import asyncio
import http.client
import json
import os
import random
import statistics
import time

from clusters import Conditions, Etcd, Homonym, ZooKeeper
from decision_benchmarks import CLONES, ETCD_STYLES, Samples
from harness import HOMONYM, HOST, report

SET_UPS = {
    "No delays": Conditions(),
    "2 ms syncs, 1 ms links": Conditions([2] * 3, link_delay_ms=1),
    "10 ms links": Conditions(link_delay_ms=10),
}
IDENTIFIERS = {"one identifier": CLONES, "three identifiers": ["a", "b", "c"]}


def one_proposer(repeats: int) -> None:
    """Clients at one node, beside etcd's leader and a follower, and with a voter dead."""
    for title, conditions in SET_UPS.items():
        rate, latency = Samples(list), Samples(list)
        for attempt in range(repeats):
            for name, ids in IDENTIFIERS.items():
                with Homonym(conditions) as ours:
                    ours.start(ids)
                    asked = [(2 + attempt) % 3]
                    time.sleep(0.5)
                    latency[name].append(ours.load(1, 1, at=asked).median_ms)
                    rate[name].append(ours.load(64, 2, at=asked).rate)
                    ours.kill(attempt % 3)
                    latency[f"{name}, one dead"].append(ours.load(1, 1, at=asked).median_ms)
            for style in ETCD_STYLES:
                with Etcd(conditions) as theirs:
                    theirs.start()
                    latency[style].append(theirs.load(1, 1, style).median_ms)
                    latency[f"{style} follower"].append(theirs.load(1, 1, style, [(theirs.leader() + 1) % 3]).median_ms)
                    rate[style].append(theirs.load(64, 2, style).rate)
        print(f"  {title}")
        fastest = max(ETCD_STYLES, key=lambda style: statistics.median(rate[style]))
        quickest = min(ETCD_STYLES, key=lambda style: statistics.median(latency[style]))
        for name in [each for each in rate if not each.startswith("etcd")]:
            report(f"Decisions a second, 64 clients, {name}", rate[name], rate[fastest], fastest)
        for name in [each for each in latency if not each.startswith("etcd")]:
            report(f"Median latency in ms, {name}", latency[name], latency[quickest], quickest)
        follower = min((f"{style} follower" for style in ETCD_STYLES),
                       key=lambda name: statistics.median(latency[name]))
        report("Median latency in ms, one identifier", latency["one identifier"], latency[follower], follower)


def zookeeper(repeats: int) -> None:
    """Clients at one node, beside ZooKeeper's leader and a follower."""
    for title, conditions in SET_UPS.items():
        rate, latency = Samples(list), Samples(list)
        with Homonym(conditions) as ours:
            ours.start(CLONES)
            for attempt in range(repeats):
                latency["ours"].append(ours.load(1, 1, at=[attempt % 3]).median_ms)
                rate["ours"].append(ours.load(64, 2, at=[attempt % 3]).rate)
        with ZooKeeper(conditions) as theirs:
            theirs.start()
            for _ in range(repeats):
                latency["its leader"].append(theirs.load(1, 1).median_ms)
                latency["a follower"].append(theirs.load(1, 1, at=[(theirs.leader() + 1) % 3]).median_ms)
                rate["its leader"].append(theirs.load(64, 2).rate)
        print(f"  {title}")
        report("Decisions a second, 64 clients", rate["ours"], rate["its leader"], "its leader")
        for peer in ("its leader", "a follower"):
            report("Median latency in ms", latency["ours"], latency[peer], peer)


def lock_steps(_: int) -> None:
    """One client takes, renews and releases a lock over 10 ms links, where one round trip takes 20 ms."""
    def measure(title: str, port: int) -> None:
        connection, times = http.client.HTTPConnection(HOST, port), Samples(list)

        def timed(step: str, method: str, query: str) -> bytes:
            began = time.monotonic()
            connection.request(method, f"/v1/locks/job{query}")
            response = connection.getresponse()
            body = response.read()
            assert response.status == 200, body
            times[step].append(1000 * (time.monotonic() - began))
            return body

        for _ in range(30):
            fence = json.loads(timed("grant", "PUT", ""))["fence"]
            timed("renewal", "PUT", f"?fence={fence}")
            timed("release", "DELETE", f"?fence={fence}")
        for step, samples in times.items():
            report(f"ms for a {step}, {title}", samples)

    for title, ids in IDENTIFIERS.items():
        with Homonym(SET_UPS["10 ms links"]) as ours:
            ours.start(ids)
            time.sleep(0.5)
            measure(title, ours.port(2))
            ours.kill(0)
            measure(f"{title}, one dead", ours.port(2))


async def at_a_fixed_rate(ports: list[int], rate: float, seed: int) -> list[float]:
    """A thousand requests come at random moments, whether or not others are answered. Returns their ms."""
    draw = random.Random(seed)
    idle: dict[int, list[tuple[asyncio.StreamReader, asyncio.StreamWriter]]] = {port: [] for port in ports}

    async def put(port: int, key: int) -> float:
        began = time.monotonic()
        reader, writer = idle[port].pop() if idle[port] else await asyncio.open_connection(HOST, port)
        writer.write(f"PUT /v1/decisions/{seed}-{key} HTTP/1.1\r\nHost: localhost\r\n".encode() +
                     b"Content-Length: 1\r\n\r\nx")
        await reader.readuntil(b"\r\n\r\nx")
        idle[port].append((reader, writer))
        return 1000 * (time.monotonic() - began)

    tasks, due = [], time.monotonic()
    for key in range(1000):
        due += draw.expovariate(rate)
        await asyncio.sleep(due - time.monotonic())
        tasks.append(asyncio.create_task(put(draw.choice(ports), key)))
    latencies = await asyncio.wait_for(asyncio.gather(*tasks), 30)
    for _, writer in [connection for connections in idle.values() for connection in connections]:
        writer.close()
    return latencies


def rivals(repeats: int) -> None:
    """Clients at all three nodes, beside the command that HOMONYM_OTHER names."""
    other = os.environ.get("HOMONYM_OTHER")
    if not other:
        print("  Skipped: HOMONYM_OTHER is not set.")
        return
    for title, conditions in SET_UPS.items():
        figures = {command: Samples(list) for command in (HOMONYM, other)}
        for attempt in range(repeats):
            for command, samples in figures.items():
                with Homonym(conditions) as nodes:
                    nodes.commands = [command]
                    nodes.start(CLONES)
                    time.sleep(0.5)
                    for rate in (50, 500):
                        ports = [nodes.port(number) for number in range(3)]
                        latencies = asyncio.run(at_a_fixed_rate(ports, rate, rate + attempt))
                        samples[f"Median ms at {rate} a second"].append(statistics.median(latencies))
                        samples[f"99th percentile at {rate} a second"].append(statistics.quantiles(latencies,
                                                                                                   n=100)[98])
                    samples["Decisions a second, 64 clients"].append(nodes.load(64, 2, at=range(3)).rate)
        print(f"  {title}")
        for name, ours in figures[HOMONYM].items():
            report(name, ours, figures[other][name], "the other")
