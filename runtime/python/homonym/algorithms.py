"""An algorithm is a class with a method for each event. Its attributes are the state of one process."""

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
        if type != type.upper() or not hasattr(self, f"on_{type.lower()}"):
            raise ValueError(f"to send {type!r}, write it in capitals, and add a method on_{type.lower()}")
        if "type" in fields:
            raise ValueError("no field of a message can be called 'type'")
        self._effects.append({"broadcast": to_json({"type": type, **fields})})

    def set_timer(self, ms: float) -> None:
        """`on_timeout` is called once, after that long."""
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
        self._effects.append({"output": keys if of_class is None else {"class": of_class, **keys}})


class Consensus(Algorithm):
    __slots__ = ()
    kind = "consensus"

    def decide(self, value: str) -> None:
        """homonym tells the others, and gives this process no further events."""
        self._effects.append({"decide": value})


def description_of(algorithm: type[Algorithm]) -> dict[str, Any]:
    if not hasattr(algorithm, "name") or not hasattr(algorithm, "kind"):
        raise TypeError(f"{algorithm.__name__} needs a name, and has to derive from Detector or Consensus")
    methods = {name: None for each in reversed(algorithm.__mro__) for name in vars(each)}
    handled = [name.removeprefix("on_") for name in methods if name.startswith("on_")]
    for needed in algorithm.needs:
        if needed.replace("-", "_") in CLASSES and needed.replace("-", "_") not in handled:
            raise TypeError(f"{algorithm.__name__} needs {needed}, but has no method on_{needed.replace('-', '_')}")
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
    return {"state": to_json(vars(process)), "effects": process._effects}
