"""Decisions and locks, from any node of a cluster."""

import base64
import builtins
import contextlib
import dataclasses
import http.client
import json
import math
import os
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from homonym.errors import Refused, Unavailable
from homonym.interruption import guarded
from homonym.lease import Lease, acquire
from homonym.nodes import (BEYOND_EVERY_REVISION, PAUSE_BETWEEN_TRIES, USUAL_REACTION, Answer, Nodes, Request,
                           answer_in, now, require_success, route_of)

LONGEST_EVENT = 2**20
LONGEST_SILENCE = 5.0  # Of a stream that has a heartbeat each second.


@dataclasses.dataclass(frozen=True)
class Decision:
    key: str
    value: str
    revision: int


def text_of(value: bytes) -> str:
    return value.decode(errors="surrogateescape")


def decision_in(said: dict[str, Any]) -> Decision:
    value = said["value"] if "value" in said else text_of(base64.b64decode(said["value_base64"]))
    return Decision(said["key"], value, said["revision"])


class Client:
    """Any thread may use it. The defaults are those of the command: HOMONYM_API, HOMONYM_API_TOKEN, HOMONYM_API_CA.

    A value is a str. Bytes that are not UTF-8 come back by `value.encode(errors="surrogateescape")`. Times are in
    seconds, and `timeout` is how long a request moves from node to node before it raises `Unavailable`.
    """

    def __init__(self, addresses: str | Sequence[str] | None = None, *, token: str | None = None,
                 ca: str | None = None, timeout: float = 5) -> None:
        if addresses is None:
            addresses = os.environ.get("HOMONYM_API") or "127.0.0.1:7400"
        self._nodes = Nodes(addresses.split(",") if isinstance(addresses, str) else addresses,
                            os.environ.get("HOMONYM_API_TOKEN", "") if token is None else token,
                            ca or os.environ.get("HOMONYM_API_CA") or None)
        self._timeout = timeout
        self._holdings: builtins.list[tuple[int, int, str]] = []  # By process, thread and name.

    def _ask(self, request: Request) -> Answer:
        return self._nodes.ask(request, now() + self._timeout)

    def propose(self, key: str, value: str | bytes) -> str:
        """Returns the value that is decided for the key, which may be another proposer's."""
        if not isinstance(value, str | bytes):  # None would decide the key as empty, for good.
            raise TypeError(f"a value is a str or bytes, not {type(value).__name__}")
        body = value.encode(errors="surrogateescape") if isinstance(value, str) else value
        return text_of(require_success(self._ask(Request("PUT", route_of("decisions", key), body=body))).body)

    def get(self, key: str) -> str | None:
        """None if nothing had been decided for the key when this call began."""
        answer = self._ask(Request("GET", route_of("decisions", key)))
        return None if answer.status == 404 and answer.cluster else text_of(require_success(answer).body)

    def list(self, prefix: str = "", *, after: int = 0) -> Iterator[Decision]:
        """The decisions so far, in the order of their revisions."""
        cluster, has_more = "", True
        while has_more:
            answer = require_success(
                self._ask(Request("GET", "/v1/decisions", {"prefix": prefix, "after": after}, cluster=cluster)))
            page = json.loads(answer.body)
            for each in map(decision_in, page["decisions"]):
                after = each.revision
                yield each
            cluster, has_more = answer.cluster, page["more"]

    def watch(self, prefix: str = "", *, after: int | None = None, timeout: float = math.inf) -> Iterator[Decision]:
        """Each decision from this call on, or after that revision. It skips and repeats none when it moves to
        another node, and raises `Unavailable` only if it has heard from none for `timeout`."""
        start = require_success(self._ask(Request("GET", "/v1/decisions", {"after": BEYOND_EVERY_REVISION})))
        decisions = self._follow(start.cluster, start.revision if after is None else after, timeout)
        return (each for each in decisions if each.key.startswith(prefix))

    def _follow(self, cluster: str, after: int, timeout: float) -> Iterator[Decision]:
        nodes, node, heard_at, refusals = self._nodes, None, now(), 0
        while node is None or now() <= heard_at + timeout:
            node = nodes.choose(cluster, USUAL_REACTION, node)
            request = Request("GET", "/v1/events", {"after": after, "heartbeat": "1s"}, cluster=cluster)
            with (contextlib.suppress(OSError, http.client.HTTPException),
                  nodes.connect(node, LONGEST_SILENCE) as link, nodes.send(link, node, request) as response):
                if response.status != 200:
                    answer = answer_in(response)
                    refusals += answer.status == 421
                    if not answer.may_be_better_elsewhere or refusals >= len(nodes.known):
                        require_success(answer)
                heartbeats = 0
                while response.status == 200 and (line := response.readline(LONGEST_EVENT)).endswith(b"\n"):
                    event, refusals = json.loads(line), 0
                    if event["event"] == "decision":
                        after = event["revision"]
                        yield decision_in(event)
                    heard_at = now()
                    heartbeats += event["event"] == "heartbeat"
                    # A node that is cut off from the others still sends heartbeats.
                    if heartbeats == 3:
                        heartbeats = 0
                        if not nodes.first_healthy([node], cluster, LONGEST_SILENCE):
                            break
            time.sleep(PAUSE_BETWEEN_TRIES)
        raise Unavailable(f"no node has been heard for {timeout} s")

    @contextlib.contextmanager
    def lock(self, name: str, *, ttl: float = 10, slots: int = 1, mixed: bool = False, note: str | None = None,
             timeout: float = math.inf, on_lost: Callable[[], None] | None = None) -> Iterator[Lease]:
        """Waits for a slot, keeps it while the block runs, and releases it. Raises `Busy` after `timeout`.

        If the lease is lost, `LeaseLost` is raised inside the block, a fifth of the ttl before the slot can pass
        on. With `on_lost`, that is called from another thread instead, and `LeaseLost` comes at the block's end.
        """
        with self._held(name, ttl, {"slots": slots} | ({"mixed": "true"} if mixed else {}), note,
                        now() + timeout) as lease, guarded(lease, on_lost):
            yield lease

    def once(self, key: str, *, ttl: float = 10, note: str | None = None, timeout: float = math.inf,
             on_lost: Callable[[], None] | None = None) -> "Turn":
        """Gives None if the key is decided, and the block must then skip its work. Otherwise it gives a lease as
        `lock` does, and decides the key if the block ends without an exception. It works with `homonym once`."""
        return Turn(self._once(key, ttl, note, timeout, on_lost))

    @contextlib.contextmanager
    def _once(self, key: str, ttl: float, note: str | None, timeout: float,
              on_lost: Callable[[], None] | None) -> Iterator[Lease | None]:
        deadline = now() + timeout
        reading = Request("GET", route_of("decisions", key))

        def is_done(cluster: str) -> bool:
            answer = self._nodes.ask(dataclasses.replace(reading, cluster=cluster), max(deadline, now() + 1))
            return answer.status != 404 and bool(require_success(answer))

        if is_done(""):
            yield None
            return
        with self._held(f"once/{key}", ttl, {}, note, deadline) as lease:
            # Only a read that begins under the lease sees all that earlier holders have recorded.
            cluster = lease._renewal.cluster
            if not is_done(cluster):
                with guarded(lease, on_lost):
                    yield lease
                record = Request("PUT", reading.path, body=b"done", cluster=cluster)
                require_success(self._nodes.ask(record, now() + max(ttl, self._timeout)))
                return
        yield None

    @contextlib.contextmanager
    def _held(self, name: str, ttl: float, terms: dict[str, Any], note: str | None, deadline: float) -> Iterator[Lease]:
        if note is None:
            note = f"{socket.gethostname()} {os.getpid()} {os.path.basename(sys.argv[0])}"
        holding = (os.getpid(), threading.get_ident(), name)
        if self._holdings.count(holding) >= terms.get("slots", 1):
            raise Refused(f"this thread holds every slot of {name!r} already, and would wait for itself")
        lease = acquire(self._nodes, name, ttl, terms, note, deadline)
        try:
            self._holdings.append(holding)
            lease._keep_renewing()
            yield lease
        finally:
            self._holdings.remove(holding)
            lease._release()


class Turn:
    """What `once` returns. It is no decorator, since that would run its function even when the key is decided."""

    def __init__(self, block: contextlib.AbstractContextManager[Lease | None]) -> None:
        self._block = block

    def __enter__(self) -> Lease | None:
        return self._block.__enter__()

    def __exit__(self, *raised: Any) -> bool | None:
        return self._block.__exit__(*raised)
