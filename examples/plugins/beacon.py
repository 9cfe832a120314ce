"""An Ω detector, and a property of each kind.

homonym explore --plugin 'python3 beacon.py' --consensus none --detectors beacon --ids a,b,c
"""

import homonym


class Beacon(homonym.Detector):
    """Follows the smallest identifier that it has heard lately, and grows more patient after each mistake."""

    name = "beacon"
    gives = ["omega"]
    naming = "unique"
    timing = "partial-synchrony"

    def __init__(self) -> None:
        self.patience = 2  # In periods.
        self.silences: dict[str, int] = {}

    def on_start(self) -> None:
        self.on_timeout()

    def on_timeout(self) -> None:
        self.silences = {id: min(silence, self.patience) + 1 for id, silence in self.silences.items()}
        self.output(leader=min([self.id] + [id for id, silence in self.silences.items() if silence <= self.patience]))
        self.broadcast("BEAT", id=self.id)
        self.set_timer(self.period_ms)

    def on_beat(self, id: str) -> None:
        if self.silences.get(id, 0) > self.patience:
            self.note("false-suspicion")
            self.patience += 1
            self.silences = {other: silence + (silence >= self.patience) for other, silence in self.silences.items()}
        self.silences[id] = 0


def leaders_of(processes: list[homonym.Process]) -> list[tuple[str, str]]:
    """Each live process that has a leader, with that leader."""
    return [(each.id, each.outputs["omega"]["leader"]) for each in processes
            if "omega" in each.outputs and not each.crashed]


@homonym.always
def nobody_follows_a_greater_one(processes: list[homonym.Process]) -> bool:
    return all(leader <= own for own, leader in leaders_of(processes))


@homonym.eventually
def the_smallest_survivor_leads(processes: list[homonym.Process]) -> bool:
    return all(leader == min(leaders_of(processes))[0] for _, leader in leaders_of(processes))


@homonym.sometimes
def somebody_was_wrong(processes: list[homonym.Process]) -> bool:
    return any(each.states.get("beacon", {}).get("patience", 0) > 2 for each in processes)


if __name__ == "__main__":
    homonym.serve(Beacon, nobody_follows_a_greater_one, the_smallest_survivor_leads, somebody_was_wrong)
