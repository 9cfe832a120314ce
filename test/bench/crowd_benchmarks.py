"""Ten thousand clients at one node, each on a connection of its own."""

import asyncio
import dataclasses
import json
import random
import resource
import statistics
import time

from clusters import Homonym
from harness import HOST, call, report

CLIENTS = 10_000
TTL_S = 10


@dataclasses.dataclass
class Tally:
    holding: int = 0
    lost: int = 0
    overtaken: int = 0  # Waiters that got a slot whose holder meant to keep it.
    least_left_s: float = TTL_S


class Client:
    """Begins at the first node, and moves to one of the others when that fails."""

    def __init__(self, number: int, ports: list[int], tally: Tally) -> None:
        self.number, self.ports, self.tally = number, ports, tally
        self.port = ports[0]
        self.link: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def put(self, target: str) -> tuple[int, bytes]:
        try:
            reader, writer = self.link = self.link or await asyncio.open_connection(HOST, self.port)
            writer.write(f"PUT /v1/locks/{target} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            return int(head.split()[1]), await reader.readexactly(int(head.split(b"Content-Length: ")[1].split()[0]))
        except (OSError, asyncio.IncompleteReadError):
            self.close()
            self.port = self.ports[1 + self.number % 2]
            await asyncio.sleep(0.05)
            return 0, b""

    def close(self) -> None:
        if self.link:
            self.link[1].close()
        self.link = None

    async def acquire(self, lock: int) -> tuple[int, float]:
        """Waits in requests of 30 s, as `homonym lock` does. Gives the fence, and when its ttl began."""
        while True:
            began = time.monotonic()
            status, body = await self.put(f"lock-{lock}?ttl={TTL_S}s&timeout=30s&request=client-{self.number}")
            if status == 200:
                return int(json.loads(body)["fence"]), began

    async def hold(self, lock: int) -> None:
        fence, began = await self.acquire(lock)
        self.tally.holding += 1
        while time.monotonic() < began + TTL_S:
            await asyncio.sleep(began + TTL_S / 3 - time.monotonic())
            asked = time.monotonic()
            if (await self.put(f"lock-{lock}?fence={fence}"))[0] == 200:
                self.tally.least_left_s = min(self.tally.least_left_s, began + TTL_S - time.monotonic())
                began = asked if time.monotonic() < began + TTL_S else began
        self.tally.lost += 1

    async def wait(self, lock: int) -> None:
        await self.acquire(lock)
        self.tally.overtaken += 1


async def measure_crowd(nodes: Homonym, holders: int) -> None:
    tally, draw = Tally(), random.Random(holders)
    clients = [Client(number, [nodes.port(each) for each in range(3)], tally) for number in range(CLIENTS)]

    async def live(client: Client) -> None:
        await asyncio.sleep(draw.uniform(0, TTL_S / 3) + (0 if client.number < holders else TTL_S / 2))
        await (client.hold if client.number < holders else client.wait)(client.number % holders)

    def timed_health_check() -> float:
        began = time.monotonic()
        assert call(nodes.port(0), "GET", "/healthz")[0] == 200
        return 1000 * (time.monotonic() - began)

    tasks = [asyncio.create_task(live(client)) for client in clients]
    await asyncio.sleep(TTL_S)
    cpu_before, syncs_before, began = nodes.cpu_s([0]), nodes.metric("commits_total", [0]), time.monotonic()
    checks = []
    for _ in range(35):
        await asyncio.sleep(1)
        checks.append(timed_health_check())
    seconds = time.monotonic() - began
    print(f"  {tally.holding:,} hold, and {nodes.metric('lock_waiters', [0]):,} wait")
    report("Cores that their node keeps busy", [(nodes.cpu_s([0]) - cpu_before) / seconds])
    report("Its syncs a second", [(nodes.metric("commits_total", [0]) - syncs_before) / seconds])
    report("Its peak MB", [nodes.peak_mb(0)])
    report("Median ms of a health check", [statistics.median(checks)])
    nodes.kill(0)
    await asyncio.sleep(2 * TTL_S)
    report("After that node is killed: leases lost", [tally.lost + tally.overtaken])
    report("The least seconds that a holder had left", [tally.least_left_s])
    report("Waiters in line", [nodes.metric("lock_waiters", [1])])
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks)
    for client in clients:
        client.close()


def crowd(_: int) -> None:
    """10,000 clients hold or wait for locks of 10 s at one of three voters, which is then killed."""
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    for holders in (1, CLIENTS // 2, CLIENTS):
        with Homonym() as nodes:
            nodes.start(["a"] * 3)
            asyncio.run(measure_crowd(nodes, holders))
