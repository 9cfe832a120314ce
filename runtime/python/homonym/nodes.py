"""Finds a node that works, and moves a request to another when that one fails or freezes."""

import contextlib
import dataclasses
import http.client
import queue
import socket
import ssl
import threading
import time
import urllib.parse
from collections.abc import Mapping, Sequence

from homonym.errors import ClusterChanged, Refused, Unavailable

BEYOND_EVERY_REVISION = 2**53
LONGEST_ANSWER = 64 * 2**20
LONGEST_WAIT_AT_A_NODE = 30.0  # Proxies close a connection that is silent for a minute.
PAUSE_BETWEEN_TRIES = 0.1
USUAL_REACTION = 0.4


def now() -> float:
    """Goes on while the machine is suspended, as a lease does."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if hasattr(time, "CLOCK_BOOTTIME") else time.monotonic()


@dataclasses.dataclass(frozen=True)
class Node:
    host: str
    port: int
    uses_tls: bool
    address: str = ""  # One of those of `host`.


@dataclasses.dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: Mapping[str, object] = dataclasses.field(default_factory=dict)
    body: bytes = b""
    cluster: str = ""  # A node of any other cluster answers 421.


@dataclasses.dataclass(frozen=True)
class Answer:
    status: int  # 0 if there was none.
    body: bytes
    cluster: str = ""
    revision: int = 0

    @property
    def reason(self) -> str:
        return self.body.decode(errors="replace").strip()[:400]

    @property
    def may_be_better_elsewhere(self) -> bool:
        return self.status in (0, 421, 429, 500) or self.status > 501


def parse_address(text: str) -> Node:
    with contextlib.suppress(ValueError):
        parts = urllib.parse.urlsplit(text if "://" in text else f"http://{text}")
        if parts.scheme in ("http", "https") and parts.hostname and parts.port and parts.path in ("", "/"):
            return Node(parts.hostname, parts.port, parts.scheme == "https")
    raise ValueError(f"{text!r} is no address; write HOST:PORT or https://HOST:PORT")


class Nodes:
    def __init__(self, addresses: Sequence[str], token: str, ca: str | None) -> None:
        self.named = [parse_address(each.strip()) for each in addresses]
        if not self.named or (ca and not any(each.uses_tls for each in self.named)):
            raise ValueError("give at least one address, and with a CA one that begins with https://")
        self.token = token.strip().encode().decode("latin-1")  # As a header takes its bytes.
        self.tls = ssl.create_default_context(cafile=ca) if any(each.uses_tls for each in self.named) else None
        self.known: list[Node] = []
        self.chosen: Node | None = None

    def look_up(self) -> None:
        found = []
        for node in self.named:
            with contextlib.suppress(OSError):
                for *_, address in socket.getaddrinfo(node.host, node.port, type=socket.SOCK_STREAM):
                    found.append(dataclasses.replace(node, address=str(address[0])))
        self.known = list(dict.fromkeys(found)) or self.known or self.named

    def connect(self, node: Node, patience: float) -> socket.socket:
        link = socket.create_connection((node.address or node.host, node.port), patience)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.tls.wrap_socket(link, server_hostname=node.host) if self.tls and node.uses_tls else link

    def send(self, link: socket.socket, node: Node, request: Request) -> http.client.HTTPResponse:
        connection = http.client.HTTPConnection(node.host, node.port)
        connection.sock = link
        headers = {"Authorization": f"Bearer {self.token}" if self.token else "", "Homonym-Cluster": request.cluster}
        query = urllib.parse.urlencode(request.query, quote_via=urllib.parse.quote)
        connection.request(request.method, f"{request.path}?{query}", request.body,
                           {name: text for name, text in headers.items() if text})
        return connection.getresponse()

    def first_healthy(self, among: Sequence[Node], cluster: str, patience: float) -> Node | None:
        ended: queue.SimpleQueue[Exchange] = queue.SimpleQueue()
        probes = [Exchange(self, node, Request("GET", "/healthz", cluster=cluster), patience, ended) for node in among]
        deadline = now() + patience
        with contextlib.suppress(queue.Empty):
            for _ in probes:
                if (probe := ended.get(timeout=max(0.0, deadline - now()))).answer.status == 200:
                    return probe.node
        return None

    def choose(self, cluster: str, patience: float, avoided: Node | None = None) -> Node:
        """A healthy node. If there is none, each of the others gets its turn."""
        self.look_up()
        others = [each for each in self.known if each != avoided] or self.known
        turn = self.known.index(avoided) + 1 if avoided in self.known else 0
        healthy = self.first_healthy(others, cluster, patience) if len(others) > 1 else None
        chosen = self.chosen = healthy or self.known[turn % len(self.known)]
        return chosen

    def ask(self, request: Request, deadline: float, reaction: float = USUAL_REACTION) -> Answer:
        """Repeats the request until a node gives an answer that no other would improve on. It tries at least once."""
        is_remembered = self.chosen is not None
        node, refusals = self.chosen or self.choose(request.cluster, reaction), 0
        while True:
            wait = min(max(deadline - now(), 0), LONGEST_WAIT_AT_A_NODE)
            timed = dataclasses.replace(request, query={**request.query, "timeout": f"{round(1000 * wait)}ms"})
            answer, better = self.ask_one(node, timed, max(wait, 1) + 1, reaction)
            refusals += answer.status == 421
            if not answer.may_be_better_elsewhere or refusals >= len(self.known):
                return answer
            if better is None:
                time.sleep(min(PAUSE_BETWEEN_TRIES, reaction / 4))
            node = self.chosen = better or self.choose(request.cluster, reaction, node)
            if now() >= deadline and not (is_remembered and answer.status == 0):  # It may have died long ago.
                raise Unavailable(answer.reason)
            is_remembered = False

    def ask_one(self, node: Node, request: Request, patience: float, reaction: float) -> tuple[Answer, Node | None]:
        """Gives up early if the node seems frozen while another is healthy, and then names that one."""
        ended: queue.SimpleQueue[Exchange] = queue.SimpleQueue()
        exchange, deadline, between_probes = Exchange(self, node, request, patience, ended), now() + patience, reaction
        try:
            while now() < deadline:
                with contextlib.suppress(queue.Empty):
                    return ended.get(timeout=max(0.0, min(between_probes, deadline - now()))).answer, None
                others = [each for each in self.known if each != node]
                if not others or self.first_healthy([node], request.cluster, reaction):
                    between_probes = min(between_probes * 1.5, 10 * reaction)
                elif (better := self.first_healthy(others, request.cluster, reaction)) and ended.empty():
                    return Answer(0, f"the node at {node.host}:{node.port} is not healthy".encode()), better
            return Answer(0, f"the node at {node.host}:{node.port} did not answer in time".encode()), None
        finally:
            exchange.hang_up()


class Exchange:
    """One request, on a thread of its own, so that its caller can look at other nodes meanwhile."""

    def __init__(self, nodes: Nodes, node: Node, request: Request, patience: float,
                 ended: "queue.SimpleQueue[Exchange]") -> None:
        self.node = node
        self.answer = Answer(0, b"")
        self.link: socket.socket | None = None
        self.is_wanted = True
        threading.Thread(target=self.run, args=(nodes, request, patience, ended), daemon=True).start()

    def run(self, nodes: Nodes, request: Request, patience: float, ended: "queue.SimpleQueue[Exchange]") -> None:
        try:
            with nodes.connect(self.node, patience) as self.link:
                if self.is_wanted:
                    with nodes.send(self.link, self.node, request) as response:
                        self.answer = answer_in(response)
        except ssl.SSLCertVerificationError as failure:
            self.answer = Answer(400, f"the certificate of {self.node.host}: {failure.verify_message}".encode())
        except (OSError, ValueError, http.client.HTTPException) as failure:
            self.answer = Answer(0, f"cannot ask the node at {self.node.host}:{self.node.port}: {failure}".encode())
        finally:
            ended.put(self)

    def hang_up(self) -> None:
        """The node then takes a waiter out of the line."""
        self.is_wanted = False
        with contextlib.suppress(OSError):
            if self.link:
                socket.socket.shutdown(self.link, socket.SHUT_RDWR)


def answer_in(response: http.client.HTTPResponse) -> Answer:
    body = response.read(LONGEST_ANSWER)
    if response.length:  # Half of a value must not pass for all of it.
        raise http.client.IncompleteRead(body)
    return Answer(response.status, body, response.getheader("Homonym-Cluster", ""),
                  int(response.getheader("Homonym-Revision", "0")))


def require_success(answer: Answer) -> Answer:
    if answer.status != 200:
        raise (ClusterChanged if answer.status == 421 else Refused)(answer.reason)
    return answer


def route_of(kind: str, name: str) -> str:
    return f"/v1/{kind}/{urllib.parse.quote(name, safe='')}"
