"""Carries Python's values through JSON, which has no sets, no tuples, and only strings as keys."""

from typing import Any

PLAIN = {str, int, float, bool, type(None)}


def to_json(value: Any) -> Any:
    """Equal values give the same JSON."""
    kind = type(value)
    if kind in PLAIN:
        return value
    if kind is list:
        return [each if type(each) in PLAIN else to_json(each) for each in value]
    if kind is tuple:
        return {"$tuple": [to_json(each) for each in value]}
    if kind in (set, frozenset):
        return {f"${kind.__name__}": sorted(map(to_json, value), key=repr)}
    if kind is not dict:
        raise TypeError(f"a state or a message cannot hold a {kind.__name__}; use None, bool, int, float, str, "
                        "list, tuple, set or dict")
    if all(type(key) is str and not key.startswith("$") for key in value):
        return {key: each if type(each) in PLAIN else to_json(each) for key, each in value.items()}
    return {"$dict": sorted(([to_json(key), to_json(each)] for key, each in value.items()), key=repr)}


TAGGED = {"$tuple": tuple, "$set": set, "$frozenset": frozenset, "$dict": dict}


def from_json_object(members: dict[str, Any]) -> Any:
    """The `object_hook` that undoes `to_json`."""
    if len(members) == 1:
        for key, held in members.items():
            if key in TAGGED:
                return TAGGED[key](held)
    return members
