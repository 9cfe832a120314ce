"""An algorithm is a class with a method for each event. Its attributes are the state of one process."""

import copy
from collections.abc import Sequence
from typing import Any, ClassVar

from homonym.values import to_json

CLASSES = ["hp", "h_omega", "h_sigma", "omega", "sigma", "a_omega", "a_sigma", "ap", "xi", "either_omega"]
PROMPTS = ["start", "timeout", "step_end", "proposal"]


class Algorithm:
    """Derive from `Detector` or `Consensus`, set the first state in `__init__`, and write methods.

    `on_start()`, `on_timeout()`, `on_step_end()` and `on_proposal(value)` take those events. An output of the
    class `h-omega` goes to `on_h_omega(leader, multiplicity)`, and so on. Any other `on_ping(...)` declares the
    message `PING`, and gets its fields.
    """

    __slots__ = ("id", "n", "period_ms", "_effects")  # So these are no part of the state.
    id: str
    n: int  # Only with `knows_n`.
    period_ms: float
    _effects: list[dict[str, Any]]

    name: ClassVar[str]
    kind: ClassVar[str]
    knows_n: ClassVar[bool] = False
    needs: ClassVar[Sequence[str]] = ()
    gives: ClassVar[Sequence[str]] = ()
    naming: ClassVar[str] = "any"
    timing: ClassVar[str] = "none"
    branches: ClassVar[Sequence[str]] = ()  # What it may `note`, so that `explore` can miss one.

    def __getattr__(self, name: str) -> Any:
        hint = "; set knows_n = True in the class" if name == "n" else "; set it in __init__"
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}{hint}")

    def broadcast(self, type: str, /, **fields: Any) -> None:
        """Sends a message to every process, this one included."""
        if type == "DECIDE":
            raise ValueError("homonym sends DECIDE itself, when you call self.decide")
        if type != type.upper() or not hasattr(self, f"on_{type.lower()}"):
            raise ValueError(f"to send {type!r}, write it in capitals, and add a method on_{type.lower()}")
        if "type" in fields:
            raise ValueError("no field of a message can be called 'type'")
        self._effects.append({"broadcast": to_json({"type": type, **fields})})

    def set_timer(self, ms: float) -> None:
        """`on_timeout` is called once, after that long."""
        if not hasattr(self, "on_timeout"):
            raise ValueError("a timer needs a method on_timeout")
        self._effects.append({"timer_ms": ms})

    def note(self, branch: str) -> None:
        """Says which branch it has taken, for traces, for coverage and for `explore --reach`."""
        self._effects.append({"note": branch})


class Detector(Algorithm):
    """With `needs`, it is a reduction."""

    __slots__ = ()
    kind = "detector"

    def output(self, of_class: str | None = None, /, **keys: Any) -> None:
        """Publishes an output, as in `output(leader="a")`. Name its class if `gives` has several."""
        self._effects.append({"output": copy.deepcopy(keys if of_class is None else {"class": of_class, **keys})})


class Consensus(Algorithm):
    __slots__ = ()
    kind = "consensus"

    def decide(self, value: str) -> None:
        """homonym tells the others, and gives this process no further events."""
        self._effects.append({"decide": value})


def require_sense(algorithm: type[Algorithm], members: dict[str, Any], handled: list[str]) -> None:
    """Each of these slips would otherwise show only as a run in which nothing happens, or as a false verdict."""
    def require(holds: bool, otherwise: str) -> None:
        if not holds:
            raise TypeError(f"{algorithm.__name__} {otherwise}")

    require(hasattr(algorithm, "name") and hasattr(algorithm, "kind"),
            "needs a name, and has to derive from Detector or Consensus")
    require(algorithm.kind != "consensus" or "proposal" in handled, "needs a method on_proposal")
    require("step_end" not in handled or algorithm.timing == "synchrony", 'needs timing = "synchrony" for on_step_end')
    for each in CLASSES:
        name = each.replace("_", "-")
        require((each in handled) == (name in algorithm.needs), f"has to have both on_{each} and {name!r} in its needs")
    for name, member in members.items():
        require(not isinstance(member, list | set | dict) or name.startswith("__") or hasattr(Algorithm, name),
                f"would share {name} among all processes; set it in __init__, or make it a tuple")


def description_of(algorithm: type[Algorithm]) -> dict[str, Any]:
    if not isinstance(algorithm, type):
        raise TypeError("serve takes the class of an algorithm, with no parentheses, or a decorated property")
    members = {name: member for each in reversed(algorithm.__mro__) for name, member in vars(each).items()}
    handled = [name.removeprefix("on_") for name in members if name.startswith("on_")]
    require_sense(algorithm, members, handled)
    keys = ["name", "kind", "knows_n", "needs", "gives", "naming", "timing", "branches"]
    return {key: getattr(algorithm, key) for key in keys} | {
        "messages": [name.upper() for name in handled if name not in CLASSES + PROMPTS]}


def take_step(algorithm: type[Algorithm], question: dict[str, Any]) -> dict[str, Any]:
    process = algorithm.__new__(algorithm)
    process.id, process.period_ms, process._effects = question["id"], question["period_ms"], []
    if "n" in question:
        process.n = question["n"]
    if question["state"] is None:
        algorithm.__init__(process)
    else:
        vars(process).update(question["state"])
    arguments = question["event"]
    event = arguments.pop("type")
    if event == "message":
        arguments = arguments["message"]
        event = arguments.pop("type").lower()
    elif event == "output":
        event = arguments.pop("class").replace("-", "_")
    if event == "proposal" and hasattr(algorithm, "on_proposal"):
        process.on_proposal(arguments["value"])
    elif hasattr(algorithm, f"on_{event}"):
        getattr(process, f"on_{event}")(**arguments)
    for told in ("id", "n", "period_ms"):
        if getattr(process, told, None) != question.get(told):
            raise AttributeError(f"self.{told} is no part of the state, so a change would be lost; use another name")
    return {"state": to_json(vars(process)), "effects": process._effects}
