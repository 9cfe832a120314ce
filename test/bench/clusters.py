"""Clusters of homonym, etcd, ZooKeeper and serf, each with the same few operations."""

import base64
import dataclasses
import itertools
import json
import pathlib
import re
import socket
import statistics
import subprocess
import sys
from collections.abc import Sequence

from harness import BUILD, HOMONYM, HOST, Servers, call, wait_for

LOAD_SCRIPT = str(pathlib.Path(__file__).with_name("fresh_keys.lua"))
RELAY_SCRIPT = str(pathlib.Path(__file__).with_name("relay.py"))
RELAY = -1  # Its number among the servers.
RELAYED = 1000  # Added to a port.
SEEDS = itertools.count(1)


@dataclasses.dataclass
class Conditions:
    sync_delays_ms: Sequence[float] = ()  # For each node, from the first.
    link_delay_ms: float = 0
    link_mbit_s: float = 0


@dataclasses.dataclass
class Load:
    rate: float  # Successful writes a second.
    median_ms: float
    refused: int


class Store(Servers):
    """Something that takes write-once keys over HTTP."""

    style = ""

    def __init__(self, conditions: Conditions = Conditions()) -> None:
        super().__init__()
        self.conditions = conditions
        self.relay_offset = RELAYED if conditions.link_delay_ms or conditions.link_mbit_s else 0

    def start_relay(self, ports: Sequence[int]) -> None:
        if self.relay_offset:
            self.launch(RELAY, [sys.executable, RELAY_SCRIPT, str(self.conditions.link_delay_ms),
                                str(self.conditions.link_mbit_s), *(f"{port + RELAYED}:{port}" for port in ports)])
            wait_for(lambda: "carried" in self.log(RELAY))

    def with_slow_syncs(self, number: int) -> list[str]:
        delays = self.conditions.sync_delays_ms
        if number >= len(delays) or not delays[number]:
            return []
        return [str(BUILD / "slow_syncs"), str(round(1000 * delays[number]))]

    def port(self, number: int) -> int:
        raise NotImplementedError

    def leader(self) -> int:
        raise NotImplementedError

    def create(self, number: int, key: str, timeout_s: float) -> bool:
        raise NotImplementedError

    def load(self, clients: int, seconds: int, style: str = "", at: Sequence[int] = (), value_bytes: int = 64) -> Load:
        """The clients are shared among the nodes `at`, which is by default the leader."""
        targets = at or [self.leader()]
        runs = [subprocess.Popen(
            ["wrk", "-t1", f"-c{(clients + place) // len(targets)}", f"-d{seconds}s", "--timeout", "10s",
             "-s", LOAD_SCRIPT, f"http://{HOST}:{self.port(number)}", "--", style or self.style,
             str(next(SEEDS)), str(value_bytes)], stdout=subprocess.PIPE, text=True)
            for place, number in enumerate(targets)]
        results = [json.loads(run.communicate()[0].splitlines()[-1]) for run in runs]
        return Load(sum((each["requests"] - each["refused"]) / each["seconds"] for each in results),
                    statistics.median(each["median_ms"] for each in results),
                    sum(each["refused"] for each in results))


class Homonym(Store):
    style = "homonym"
    commands: Sequence[str] = (HOMONYM,)  # The nodes take them in turn.

    def start(self, ids: Sequence[str], voters: bool = True) -> None:
        self.ids, self.voters = ids, voters
        self.start_relay(range(17400, 17400 + len(ids) + 1))
        for number in range(len(ids)):
            self.start_one(number)
        for number in range(len(ids)):
            field = "voters_reachable" if voters else "count"
            wait_for(lambda: self.status(number, field) == len(ids))
            wait_for(lambda: call(self.port(number), "GET", "/healthz")[0] == 200)

    def start_one(self, number: int) -> None:
        """One beyond the voters is an observer."""
        voting = ["--size", str(len(self.ids)), "--data-dir", self.path(str(number))]
        self.launch(number, [
            *self.with_slow_syncs(number), self.commands[number % len(self.commands)],
            "node", "--id", self.ids[number % len(self.ids)],
            "--listen", f"{HOST}:{17400 + number}", "--advertise", f"{HOST}:{17400 + number + self.relay_offset}",
            "--join", f"{HOST}:{17400 + self.relay_offset}", "--api", f"{HOST}:{self.port(number)}",
            *(voting if self.voters else [])])

    def port(self, number: int) -> int:
        return 17500 + number

    def leader(self) -> int:
        return 0

    def status(self, number: int, field: str) -> int:
        code, body = call(self.port(number), "GET", "/v1/status")
        return int(json.loads(body)[field]) if code == 200 else -1

    def metric(self, name: str, numbers: Sequence[int] = ()) -> int:
        """Summed over those nodes, or over all that run."""
        return sum(int(re.findall(rf"^homonym_{name} (\d+)", call(self.port(number), "GET", "/metrics")[1], re.M)[0])
                   for number in numbers or self.running)

    def create(self, number: int, key: str, timeout_s: float) -> bool:
        return call(self.port(number), "PUT", f"/v1/decisions/{key}", "x" * 64, timeout_s)[0] == 200


class Etcd(Store):
    style = "etcd-v3"

    def start(self, tuned: bool = False) -> None:
        """Tuned, it gives up on a leader after 100 to 200 ms, as homonym does."""
        self.start_relay(range(17600, 17603))
        peers = [f"http://{HOST}:{17600 + number + self.relay_offset}" for number in range(3)]
        for number, peer in enumerate(peers):
            client = f"http://{HOST}:{self.port(number)}"
            self.launch(number, [
                *self.with_slow_syncs(number), "etcd", "--name", f"e{number}", "--data-dir", self.path(str(number)),
                "--enable-v2",
                "--listen-peer-urls", f"http://{HOST}:{17600 + number}", "--initial-advertise-peer-urls", peer,
                "--listen-client-urls", client, "--advertise-client-urls", client,
                "--initial-cluster", ",".join(f"e{each}={url}" for each, url in enumerate(peers)),
                *(["--heartbeat-interval", "20", "--election-timeout", "100"] if tuned else [])])
        for number in range(3):
            wait_for(lambda: self.create(number, f"ready{number}", 1))

    def port(self, number: int) -> int:
        return 17700 + number

    def leader(self) -> int:
        return next(number for number in range(3)
                    if "StateLeader" in call(self.port(number), "GET", "/v2/stats/self")[1])

    def terms(self) -> int:
        return int(json.loads(call(self.port(0), "POST", "/v3/maintenance/status", "{}")[1])["raftTerm"])

    def create(self, number: int, key: str, timeout_s: float) -> bool:
        name = base64.b64encode(key.encode()).decode()
        request = {"compare": [{"key": name, "target": "CREATE", "createRevision": 0}],
                   "success": [{"requestPut": {"key": name, "value": "eHh4" * 21 + "eA=="}}]}
        return call(self.port(number), "POST", "/v3/kv/txn", json.dumps(request), timeout_s)[0] == 200


class ZooKeeper(Store):
    client = str(BUILD / "zookeeper_client")

    def start(self) -> None:
        """Includes a load that lets Java compile its hot code."""
        self.start_relay(range(18000, 18003))
        for number in range(3):
            folder = pathlib.Path(self.path(str(number)))
            folder.mkdir()
            (folder / "myid").write_text(str(number))
            (folder / "zoo.cfg").write_text("\n".join([
                f"dataDir={folder}", f"clientPortAddress={HOST}", f"clientPort={self.port(number)}", "tickTime=2000",
                "initLimit=10", "syncLimit=5", "maxClientCnxns=0", "admin.enableServer=false",
                *(f"server.{each}={HOST}:{18000 + each + (self.relay_offset if each != number else 0)}:{18100 + each}"
                  for each in range(3))]))
            self.launch(number, [*self.with_slow_syncs(number), "java", "-cp", "/usr/share/java/zookeeper.jar",
                                 "org.apache.zookeeper.server.quorum.QuorumPeerMain", str(folder / "zoo.cfg")])
        wait_for(lambda: sorted(map(self.mode, range(3))) == ["follower", "follower", "leader"])
        self.load(64, 20)

    def port(self, number: int) -> int:
        return 18200 + number

    def mode(self, number: int) -> str:
        try:
            with socket.create_connection((HOST, self.port(number)), timeout=1) as connection:
                connection.sendall(b"srvr")
                return "".join(re.findall(r"Mode: (\w+)", connection.makefile().read()))
        except OSError:
            return ""

    def leader(self) -> int:
        return next(number for number in range(3) if self.mode(number) == "leader")

    def load(self, clients: int, seconds: int, style: str = "", at: Sequence[int] = (), value_bytes: int = 64) -> Load:
        address = f"{HOST}:{self.port(at[0] if at else self.leader())}"
        count, median_ms = subprocess.check_output([self.client, address, "create", str(clients), str(seconds)]).split()
        return Load(int(count) / seconds, float(median_ms), 0)


class Serf(Servers):
    def start(self, profile: str) -> None:
        """Its timing comes only in profiles; "local" is the fastest."""
        for number in range(5):
            self.launch(number, ["serf", "agent", f"-node=s{number}", f"-profile={profile}",
                                 f"-bind={HOST}:{17800 + number}", f"-rpc-addr={HOST}:{17900 + number}",
                                 *([f"-retry-join={HOST}:17800", "-retry-interval=1s"] if number else [])])
        for number in range(5):
            wait_for(lambda: self.log(number).count("EventMemberJoin") >= 5)

    def failures_seen(self, number: int) -> int:
        return self.log(number).count("EventMemberFailed")
