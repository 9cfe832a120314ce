"""Figure 4 of the paper: consensus from HΩ, when a majority is correct.

homonym explore --plugin 'python3 figure_4.py' --consensus figure-4 --ids a,a,b
"""

from collections.abc import Callable
from typing import Any

import homonym

IDLE, COORDINATION, PHASE_0, PHASE_1, PHASE_2 = range(5)


class Figure4(homonym.Consensus):
    name = "figure-4"
    knows_n = True
    needs = ["h-omega"]
    branches = ["rec-value", "rec-mixed", "rec-bottom"]

    def __init__(self) -> None:
        self.round = 0
        self.phase = IDLE
        self.est1 = ""
        self.leads = False
        self.leaders: int | None = None  # How many COORDs to wait for. None while nobody leads.
        # By round and phase. It keeps only what can still matter, and in one order, because an exhaustive
        # search has to visit every state that differs.
        self.received: dict[tuple[int, int], list[Any]] = {}

    def on_proposal(self, value: str) -> None:
        self.begin_round(value)
        self.advance()

    def on_h_omega(self, leader: str, multiplicity: int) -> None:
        self.leads = leader == self.id
        self.leaders = None if leader == "" else multiplicity if self.leads else 0
        self.advance()

    def on_coord(self, id: str, round: int, est: str) -> None:
        if id == self.id:
            self.receive(round, COORDINATION, est)

    def on_ph0(self, round: int, est: str) -> None:
        if (round, PHASE_0) not in self.received:
            self.receive(round, PHASE_0, est)

    def on_ph1(self, round: int, est: str) -> None:
        self.receive(round, PHASE_1, est)

    def on_ph2(self, round: int, est: str | None) -> None:
        self.receive(round, PHASE_2, est)

    def receive(self, round: int, phase: int, est: str | None) -> None:
        if (round, phase) >= (self.round, self.phase):
            self.received[round, phase] = sorted(self.received.get((round, phase), []) + [est], key=repr)
            self.advance()

    def begin_round(self, est1: str) -> None:
        self.round, self.phase, self.est1 = self.round + 1, COORDINATION, est1
        self.broadcast("COORD", id=self.id, round=self.round, est=est1)

    def advance(self) -> None:
        """Runs Task T1 until it has to wait. Task T2, which spreads the decision, is homonym's."""
        phases: dict[int, Callable[[list[Any]], None]] = {
            COORDINATION: self.coordination, PHASE_0: self.phase_0, PHASE_1: self.phase_1, PHASE_2: self.phase_2}
        while self.phase != IDLE:
            now = (self.round, self.phase)
            phases[self.phase](self.received.get(now, []))
            if (self.round, self.phase) == now:
                return
            self.received.pop(now, None)

    def coordination(self, of_homonyms: list[str]) -> None:
        if self.leaders is not None and len(of_homonyms) >= self.leaders:
            self.est1 = min(of_homonyms, default=self.est1)
            self.phase = PHASE_0

    def phase_0(self, offered: list[str]) -> None:
        if self.leads or offered:
            self.est1 = offered[0] if offered else self.est1
            self.broadcast("PH0", round=self.round, est=self.est1)
            self.broadcast("PH1", round=self.round, est=self.est1)
            self.phase = PHASE_1

    def phase_1(self, votes: list[str]) -> None:
        if len(votes) > self.n // 2:
            est2 = next((each for each in votes if votes.count(each) > self.n // 2), None)
            self.broadcast("PH2", round=self.round, est=est2)
            self.phase = PHASE_2

    def phase_2(self, rec: list[str | None]) -> None:
        if len(rec) <= self.n // 2:
            return
        value = next((each for each in rec if each is not None), None)
        if value is None:
            self.note("rec-bottom")
            self.begin_round(self.est1)
        elif None in rec:
            self.note("rec-mixed")
            self.begin_round(value)
        else:
            self.note("rec-value")
            self.decide(value)
            self.phase, self.received = IDLE, {}


if __name__ == "__main__":
    homonym.serve(Figure4)
