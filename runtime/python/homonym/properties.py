"""A property is a function of all processes, which the lab calls whenever one of them has changed."""

import dataclasses
from collections.abc import Callable
from typing import Any


@dataclasses.dataclass(frozen=True)
class Process:
    id: str
    crashed: bool
    proposed: str | None
    decided: str | None
    round: int  # Of consensus. 0 until it takes part.
    outputs: dict[str, dict[str, Any]]  # By class, as in outputs["h-omega"]["leader"].
    states: dict[str, Any]  # Of plug-ins' algorithms, by name. One that has not started has none.


Predicate = Callable[[list[Process]], bool]


@dataclasses.dataclass(frozen=True)
class Property:
    kind: str
    holds: Predicate

    @property
    def name(self) -> str:
        return self.holds.__name__.replace("_", "-")


def always(holds: Predicate) -> Property:
    """It has to be true at every moment of every run."""
    return Property("always", holds)


def eventually(holds: Predicate) -> Property:
    """It has to become true in every run, and then stay so."""
    return Property("eventually", holds)


def sometimes(holds: Predicate) -> Property:
    """It has to be true at some moment of some run."""
    return Property("sometimes", holds)
