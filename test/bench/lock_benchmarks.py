"""Real nodes: how fast a lock changes hands, and how many leases they keep."""

import asyncio
import concurrent.futures
import json
import pathlib
import subprocess
import time
from collections.abc import Callable

from clusters import Conditions, Etcd, Homonym, ZooKeeper
from harness import HOMONYM, HOST, report

CONTENDERS = 8


def turns_of_each(command: Callable[[int], list[str]], seconds: float = 5) -> list[float]:
    """Each contender's turns a second. The command is given the number of a node."""
    began = time.monotonic()

    def contend(number: int) -> int:
        turns = 0
        while time.monotonic() < began + seconds:
            subprocess.run(command(number % 3), check=True)
            turns += 1
        return turns

    with concurrent.futures.ThreadPoolExecutor(CONTENDERS) as pool:
        counts = list(pool.map(contend, range(CONTENDERS)))
    return [count / (time.monotonic() - began) for count in counts]


def handovers(repeats: int) -> None:
    """Eight contenders, spread over three nodes, each run `true` under one lock again and again."""
    for title, conditions in [("this disk", Conditions()), ("syncs of 2 ms", Conditions([2] * 3))]:
        our_turns, their_turns, keepers_turns = [], [], []
        for _ in range(repeats):
            with Homonym(conditions) as ours:
                ours.start(["a"] * 3)
                our_turns.append(turns_of_each(
                    lambda node: [HOMONYM, "lock", "job", "--quiet", "--api", f"{HOST}:{ours.port(node)}", "--",
                                  "true"]))
            with Etcd(conditions) as theirs:
                theirs.start()
                their_turns.append(turns_of_each(
                    lambda node: ["etcdctl", f"--endpoints={HOST}:{theirs.port(node)}", "lock", "job", "true"]))
            with ZooKeeper(conditions) as keepers:
                keepers.start()
                keepers_turns.append(turns_of_each(
                    lambda node: [keepers.client, f"{HOST}:{keepers.port(node)}", "lock", "true"]))
        report(f"Handovers a second, {title}", [sum(each) for each in our_turns],
               [sum(each) for each in their_turns], "etcdctl lock")
        report(f"Handovers a second, {title}", [sum(each) for each in our_turns],
               [sum(each) for each in keepers_turns], "ZooKeeper")
        report("Fewest turns of a contender, over the most", [min(each) / max(each) for each in our_turns],
               [min(each) / max(each) for each in their_turns], "etcdctl lock")


async def hold(port: int, names: range, until: float) -> int:
    """Takes leases of 10 s, and renews each every third of that. Returns how many lasted."""
    reader, writer = await asyncio.open_connection(HOST, port)

    async def put(target: str) -> int | None:
        writer.write(f"PUT /v1/locks/{target} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(head.split(b"Content-Length: ")[1].split()[0]))
        return int(json.loads(body)["fence"]) if head.startswith(b"HTTP/1.1 200") else None

    fences: dict[int, int | None] = {}
    due = time.monotonic()
    while due < until:
        for name in names:
            due += 10 / 3 / len(names)
            await asyncio.sleep(due - time.monotonic())
            if name not in fences:
                fences[name] = await put(f"lease-{name}?ttl=10s")
            elif fences[name]:
                fences[name] = await put(f"lease-{name}?fence={fences[name]}")
    writer.close()
    return sum(fence is not None for fence in fences.values())


def leases(_: int) -> None:
    """10,000 leases of 10 s are renewed for two minutes, over 100 connections to three voters and a spare."""
    with Homonym() as ours:
        ours.start(["a"] * 3)
        ours.start_one(3)
        time.sleep(2)

        def disk_mb() -> float:
            return sum(file.stat().st_size for file in pathlib.Path(ours.path("0")).iterdir()) / 2**20

        async def disk_mb_after(seconds: float) -> float:
            await asyncio.sleep(seconds)
            return disk_mb()

        async def hold_all() -> tuple[list[int], float]:
            until = time.monotonic() + 120
            holders = [hold(ours.port(each % 4), range(each, 10_000, 100), until) for each in range(100)]
            early = asyncio.create_task(disk_mb_after(60))
            return await asyncio.gather(*holders), await early

        cpu_before, began = ours.cpu_s(), time.monotonic()
        kept, early_disk_mb = asyncio.run(hold_all())
        report("Leases that stayed held", [sum(kept)])
        report("Peak MB of the largest node", [max(map(ours.peak_mb, range(4)))])
        report("Cores that the four nodes keep busy", [(ours.cpu_s() - cpu_before) / (time.monotonic() - began)])
        report("MB of a directory at the end", [disk_mb()], [early_disk_mb], "after one minute")
