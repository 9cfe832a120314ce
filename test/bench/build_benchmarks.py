"""This build beside another, such as one on another version of CAF."""

import os

from clusters import Homonym
from decision_benchmarks import CLONES, Samples
from harness import HOMONYM, report
from simulator_benchmarks import all_to_all, run


def other_build(repeats: int) -> None:
    """The command that HOMONYM_OTHER names beside this one, and a cluster of both."""
    other = os.environ.get("HOMONYM_OTHER")
    if not other:
        print("  Skipped: HOMONYM_OTHER is not set.")
        return
    figures = {command: Samples(list) for command in (other, HOMONYM)}
    for _ in range(repeats):
        for command, samples in figures.items():
            samples["Million deliveries a second, all-to-all"].append(all_to_all(5, 1_500_000, command).rate())
            samples["The same, polling"].append(run(5, 5, "--crash", "1@20m", command=command).rate())
            with Homonym() as nodes:
                nodes.commands = [command]
                nodes.start(CLONES)
                samples["Idle resident MB"].append(nodes.resident_mb(0))
                samples["Median latency in ms, 1 client"].append(nodes.load(1, 1).median_ms)
                samples["Decisions a second, 64 clients"].append(nodes.load(64, 3).rate)
    for title, samples_of_other in figures[other].items():
        report(title, samples_of_other, figures[HOMONYM][title], "this build")
    with Homonym() as nodes:
        nodes.commands = [other, HOMONYM]
        nodes.start(["a"] * 2)  # So that no majority is of one build.
        report("Decisions a second, two voters of both builds", [nodes.load(64, 3, at=range(2)).rate])
