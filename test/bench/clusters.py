"""Clusters of homonym, etcd and serf, each with the same few operations."""

import base64
import json
import pathlib
import re
import subprocess
from collections.abc import Sequence

from harness import HOMONYM, HOST, Servers, call, wait_for

LOAD_SCRIPT = str(pathlib.Path(__file__).with_name("fresh_keys.lua"))


class Store(Servers):
    """Something that takes write-once keys over HTTP."""

    style = ""

    def port(self, number: int) -> int:
        raise NotImplementedError

    def leader(self) -> int:
        raise NotImplementedError

    def create(self, number: int, key: str, timeout_s: float) -> bool:
        raise NotImplementedError

    def load(self, clients: int, seconds: int, prefix: str, style: str = "") -> tuple[float, float]:
        """Successful writes a second at the leader, and their median latency in milliseconds."""
        output = subprocess.check_output(
            ["wrk", "-t1", f"-c{clients}", f"-d{seconds}s", "--timeout", "10s", "-s", LOAD_SCRIPT,
             f"http://{HOST}:{self.port(self.leader())}", "--", style or self.style, prefix], text=True)
        result = json.loads(output.splitlines()[-1])
        return (result["requests"] - result["refused"]) / result["seconds"], result["median_ms"]


class Homonym(Store):
    style = "homonym"

    def start(self, ids: Sequence[str], voters: bool = True) -> None:
        self.ids, self.voters = ids, voters
        for number in range(len(ids)):
            self.start_one(number)
        for number in range(len(ids)):
            field = "voters_reachable" if voters else "count"
            wait_for(lambda: self.status(number, field) == len(ids))

    def start_one(self, number: int) -> None:
        voting = ["--size", str(len(self.ids)), "--data-dir", self.path(str(number))]
        self.launch(number, [HOMONYM, "node", "--id", self.ids[number], "--listen", f"{HOST}:{17400 + number}",
                             "--join", f"{HOST}:17400", "--api", f"{HOST}:{self.port(number)}",
                             *(voting if self.voters else [])])

    def port(self, number: int) -> int:
        return 17500 + number

    def leader(self) -> int:
        return 0

    def status(self, number: int, field: str) -> int:
        code, body = call(self.port(number), "GET", "/v1/status")
        return int(json.loads(body)[field]) if code == 200 else -1

    def metric(self, name: str) -> int:
        """Summed over the running nodes."""
        return sum(int(re.findall(rf"^homonym_{name} (\d+)", call(self.port(number), "GET", "/metrics")[1], re.M)[0])
                   for number in self.running)

    def create(self, number: int, key: str, timeout_s: float) -> bool:
        return call(self.port(number), "PUT", f"/v1/decisions/{key}", "x" * 64, timeout_s)[0] == 200


class Etcd(Store):
    style = "etcd-v3"

    def start(self, tuned: bool = False) -> None:
        """Tuned, it gives up on a leader after 100 to 200 ms, as homonym does."""
        peers = [f"http://{HOST}:{17600 + number}" for number in range(3)]
        for number, peer in enumerate(peers):
            client = f"http://{HOST}:{self.port(number)}"
            self.launch(number, [
                "etcd", "--name", f"e{number}", "--data-dir", self.path(str(number)), "--enable-v2",
                "--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer,
                "--listen-client-urls", client, "--advertise-client-urls", client,
                "--initial-cluster", ",".join(f"e{each}={url}" for each, url in enumerate(peers)),
                *(["--heartbeat-interval", "20", "--election-timeout", "100"] if tuned else [])])
        for number in range(3):
            wait_for(lambda: self.create(number, f"ready{number}", 1))

    def port(self, number: int) -> int:
        return 17700 + number

    def leader(self) -> int:
        return next(number for number in self.running
                    if "StateLeader" in call(self.port(number), "GET", "/v2/stats/self")[1])

    def terms(self) -> int:
        return int(json.loads(call(self.port(0), "POST", "/v3/maintenance/status", "{}")[1])["raftTerm"])

    def create(self, number: int, key: str, timeout_s: float) -> bool:
        name = base64.b64encode(key.encode()).decode()
        request = {"compare": [{"key": name, "target": "CREATE", "createRevision": 0}],
                   "success": [{"requestPut": {"key": name, "value": "eHh4" * 21 + "eA=="}}]}
        return call(self.port(number), "POST", "/v3/kv/txn", json.dumps(request), timeout_s)[0] == 200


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
