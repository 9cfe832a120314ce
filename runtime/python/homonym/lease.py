"""Takes a lease and keeps it, by the rule of docs/api.md: the ttl counts from before the request."""

import contextlib
import dataclasses
import json
import math
import os
import sys
import threading
import time
import uuid
from collections.abc import Mapping

from homonym.errors import Busy, Error, LeaseLost, Unavailable
from homonym.nodes import BEYOND_EVERY_REVISION, USUAL_REACTION, Answer, Nodes, Request, now, require_success, route_of

# Shares of the ttl, as for `homonym lock`.
RENEWED_AFTER = 0.2
USABLE_UNTIL = 0.5  # Work begins only with this much left.
LOST_AFTER = 0.8
TOLD_AGAIN_AFTER = 0.95


class Lease:
    """A slot of a lock. `fence` is higher than that of any earlier holder; give it to whatever you write to."""

    def __init__(self, nodes: Nodes, route: str, grant: Answer, asked_at: float) -> None:
        terms = json.loads(grant.body)
        self.slot: int = terms["slot"]
        self.fence: int = terms["fence"]
        self._ttl: float = terms["ttl_ms"] / 1000
        self._nodes = nodes
        self._renewal = Request("PUT", route, {"fence": self.fence}, cluster=grant.cluster)
        self._counts_from = asked_at
        self._trouble = "it has not been renewed"
        self._owner = os.getpid()
        self._is_over = False  # For good, even if a late renewal succeeds.
        # Held until then, for others to wait on. An Event could deadlock with the handler of a signal.
        self._latch = threading.Lock()
        self._latch.acquire()

    def _end(self, trouble: str) -> None:
        self._trouble, self._is_over = trouble, True
        with contextlib.suppress(RuntimeError):
            self._latch.release()

    @property
    def seconds_left(self) -> float:
        """Until it counts as lost, unless it is renewed. The slot stays taken for a fifth of the ttl more."""
        left = self._counts_from + LOST_AFTER * self._ttl - now()
        if left <= 0 or os.getpid() != self._owner:  # Nothing renews it for a child of fork.
            self._is_over = True
        return 0 if self._is_over else left

    def check(self) -> None:
        """Raises `LeaseLost` if it is. This reads the clock, so it also works just after the program was frozen."""
        if self.seconds_left == 0:
            raise LeaseLost(f"the lease with the fence {self.fence} is lost: {self._trouble}")

    def wait_until_lost(self, timeout: float = math.inf) -> bool:
        """Sleeps, but wakes when the lease is lost or released. Returns whether it is."""
        deadline = now() + timeout
        while self.seconds_left > 0 and now() < deadline:
            # A wait stands still while the machine is suspended, so each is short.
            if self._latch.acquire(timeout=max(0.0, min(self.seconds_left, deadline - now(), 0.25))):
                self._end(self._trouble)
        return self.seconds_left == 0

    def _renew(self, deadline: float) -> None:
        asked_at = now()
        try:
            answer = self._nodes.ask(self._renewal, deadline, reaction_for(self._ttl))
        except Unavailable as failure:
            self._trouble = str(failure)
            return
        if answer.status == 200:
            self._counts_from = asked_at
        else:
            self._end(answer.reason)

    def _keep_renewing(self) -> None:
        def renew() -> None:
            while not self.wait_until_lost(self._counts_from + RENEWED_AFTER * self._ttl - now()):
                self._renew(now() + min(self.seconds_left, 5))

        threading.Thread(target=renew, daemon=True).start()

    def _release(self) -> None:
        self._end("it has been released")
        if os.getpid() != self._owner or sys.is_finalizing():  # No thread can start while Python ends.
            return
        with contextlib.suppress(Error):  # Then it runs out.
            self._nodes.ask(dataclasses.replace(self._renewal, method="DELETE"), now() + min(self._ttl, 2),
                            reaction_for(self._ttl))


def reaction_for(ttl: float) -> float:
    return min(max(ttl / 8, 0.02), USUAL_REACTION)


def acquire(nodes: Nodes, name: str, ttl: float, terms: Mapping[str, object], note: str, deadline: float) -> Lease:
    """Returns a lease with at least half of its ttl left."""
    route, token = route_of("locks", name), uuid.uuid4().hex
    # The cluster has to be known before the wait, or its loss during the wait would go unnoticed. Only a node
    # that is in one can answer this.
    nothing = Request("GET", "/v1/decisions", {"after": BEYOND_EVERY_REVISION, "stale": "true"})
    cluster = require_success(nodes.ask(nothing, deadline, reaction_for(ttl))).cluster
    old_holders_run_until = 0.0
    while True:
        asked_at = now()
        query: dict[str, object] = {**terms, "ttl": f"{round(1000 * ttl)}ms", "request": token}
        answer = nodes.ask(Request("PUT", route, query, note.encode(), cluster), deadline, reaction_for(ttl))
        if answer.status == 421:
            old_holders_run_until = now() + ttl * 10 / 9
        elif answer.status not in (409, 410):
            lease = Lease(nodes, route, require_success(answer), asked_at)
            try:
                if make_usable(lease, old_holders_run_until):
                    return lease
            except BaseException:
                lease._release()
                raise
            lease._release()
        if answer.status != 409:
            token = uuid.uuid4().hex
        cluster = answer.cluster
        if now() >= deadline:
            raise Busy(answer.reason) if answer.status == 409 else Unavailable("no lease came in time to be of use")


def make_usable(lease: Lease, not_before: float) -> bool:
    """Renews it after a long wait, and keeps it while a holder of a cluster that was lost may still run."""
    give_up_at = max(now(), not_before) + lease._ttl
    while not lease._is_over and now() < give_up_at:
        if now() >= lease._counts_from + RENEWED_AFTER * lease._ttl:
            lease._renew(give_up_at)
        if now() >= not_before and now() < lease._counts_from + USABLE_UNTIL * lease._ttl:
            return not lease._is_over
        time.sleep(lease._ttl / 20)
    return False
