"""Speaks the protocol of plug-ins on standard input and output."""

import dataclasses
import json
import os
import sys
from typing import Any

from homonym.algorithms import Algorithm, description_of, take_step
from homonym.properties import Process, Property
from homonym.values import from_json_object


def serve(*offered: type[Algorithm] | Property) -> None:
    """Answers homonym until it ends. From here on, `print` writes to standard error."""
    if sys.stdin.isatty():
        sys.exit(f"This is a plug-in. Try: homonym detectors --plugin 'python3 {sys.argv[0]}'")
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # What was printed before, and is still in Python's buffer, goes there too.
    sys.stdout.flush()
    sys.stdout = sys.stderr
    properties = [each for each in offered if isinstance(each, Property)]
    algorithms = [each for each in offered if not isinstance(each, Property)]
    encoder = json.JSONEncoder(allow_nan=False, separators=(",", ":"))
    decoder = json.JSONDecoder(object_hook=from_json_object)

    def say(answer: dict[str, Any]) -> None:
        answers.write(encoder.encode(answer) + "\n")
        answers.flush()

    say({"protocol": 1, "algorithms": [description_of(each) for each in algorithms],
         "properties": [{"name": each.name, "kind": each.kind} for each in properties]})
    algorithm_called = {each.name: each for each in algorithms}
    property_called = {each.name: each for each in properties}
    known = [field.name for field in dataclasses.fields(Process)]
    for line in sys.stdin.buffer:
        question = decoder.decode(line.decode())
        if "algorithm" in question:
            say(take_step(algorithm_called[question["algorithm"]], question))
            continue
        processes = [Process(*map(each.get, known)) for each in question["processes"]]
        holds = property_called[question["property"]].holds(processes)
        if holds is None:
            raise TypeError(f"the property {question['property']} has to return True or False")
        say({"holds": bool(holds)})
