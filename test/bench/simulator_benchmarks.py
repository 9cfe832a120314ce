"""The simulator, with every checker on, beside SimGrid and bare CAF."""

import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import NamedTuple

from harness import BUILD, HOMONYM, Servers, report


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    deliveries: int

    def rate(self) -> float:
        return self.deliveries / self.seconds / 1e6


def cost_of(command: Sequence[str]) -> Cost:
    """Of the whole program, from its start to its exit."""
    began = time.monotonic()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=True)
    seconds = time.monotonic() - began
    return Cost(seconds, int(done.stderr.split()[-1]) / 1024, json.loads(done.stdout).get("deliveries", 0))


def run(processes: int, identifiers: int, *options: str, command: str = HOMONYM) -> Cost:
    ids = ",".join(f"n{each % identifiers}" for each in range(processes))
    return cost_of([command, "run", "--json", "--ids", ids, *options])


def all_to_all(processes: int, deliveries: int, command: str = HOMONYM) -> Cost:
    """In each step of ident, everyone broadcasts. A crash at the end keeps the run going."""
    last = f"{deliveries // processes**2 * 100}ms"
    return run(processes, 1, "--consensus", "none", "--detectors", "ident", "--crash", f"1@{last}", command=command)


def speed(repeats: int) -> None:
    """Simulated deliveries a second."""
    for processes, for_simgrid in [(5, 300_000), (100, 30_000)]:
        rounds = [(all_to_all(processes, 1_500_000).rate(),
                   cost_of([str(BUILD / "simgrid_all_to_all"), str(processes), str(for_simgrid)]).rate(),
                   cost_of([str(BUILD / "bare_fan_out"), str(processes), "2000000"]).rate())
                  for _ in range(repeats)]
        ours, simgrid, bare = zip(*rounds)
        report(f"Million deliveries a second, all-to-all, {processes} processes", ours, simgrid, "SimGrid")
        report("  the same", ours, bare, "bare CAF")
    report("Million deliveries a second, polling, 5 unique processes",
           [run(5, 5, "--crash", "1@20m").rate() for _ in range(repeats)])


def growth(_: int) -> None:
    """Majority consensus over polling, with 10 identifiers; and memory against uptime."""
    for processes in [100, 1000, 3000]:
        costs = [run(processes, 10) for _ in range(5 if processes == 100 else 1)]
        report(f"{processes} processes: µs a delivery", [1 / each.rate() for each in costs])
        report(f"{processes} processes: seconds", [each.seconds for each in costs])
        report(f"{processes} processes: peak MB", [each.peak_mb for each in costs])
    for uptime in ["1m", "1h"]:
        report(f"Peak MB, 5 processes, a crash after {uptime}", [run(5, 2, "--crash", f"1@{uptime}").peak_mb])
    for stack in ["sigma-to-h-sigma", "sigma-to-h-sigma,alive,h-sigma-to-sigma"]:
        report(f"Seconds, 64 processes, {stack}",
               [run(64, 64, "--consensus", "none", "--detectors", f"oracle:sigma,{stack}", "--crash",
                    "1-20@150ms").seconds])


def search(repeats: int) -> None:
    """Runs a second of explore, and the time to find and shrink the published fault."""
    with Servers() as scratch:
        explore = [HOMONYM, "explore", "--json", "--out", scratch.path("")]
        for consensus, detectors in [("majority", "oracle:h-omega"), ("quorum", "oracle:h-omega,oracle:h-sigma")]:
            for jobs in [1, 2]:
                command = [*explore, "--ids", "a,a,b,b,c", "--consensus", consensus, "--detectors", detectors,
                           "--jobs", str(jobs), "--runs", "3000"]
                report(f"Runs a second, 5 processes, {consensus}, {jobs} job(s)",
                       [3000 / cost_of(command).seconds for _ in range(repeats)])
        seconds = []
        for seed in range(1, 11):
            began = time.monotonic()
            found = subprocess.run([*explore, str(BUILD.parent / "examples/find-the-fault.toml"), "--seed", str(seed)],
                                   capture_output=True, check=False)
            seconds.append(time.monotonic() - began)
            assert found.returncode == 1, found
        report("Seconds to find and shrink the published fault, seeds 1 to 10", seconds)


def reports(repeats: int) -> None:
    """From the start of loading a report of 200 processes until its diagram is laid out."""
    with Servers() as scratch:
        page = pathlib.Path(scratch.path("report.html"))
        run(200, 10, "--report", str(page))
        page.write_text(page.read_text() + "<script>document.body.offsetHeight; "
                        "document.body.textContent = `TOOK ${performance.now()}`</script>")
        browser = ["chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
                   "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
                   f"--user-data-dir={scratch.path('profile')}", "--dump-dom", page.as_uri(),
                   *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        shown = [subprocess.run(browser, capture_output=True, text=True, check=True).stdout for _ in range(repeats)]
        report("Seconds to open a report of 200 processes",
               [float(re.findall(r"TOOK ([\d.]+)", each)[0]) / 1000 for each in shown])


def plugins(repeats: int) -> None:
    """Figure 4 in Python, among three processes."""
    source = BUILD.parent
    plugin = f"PYTHONPATH='{source}/runtime/python' {sys.executable} -B '{source}/examples/plugins/figure_4.py'"

    def seconds_for(*flags: str) -> float:
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([HOMONYM, "explore", "--plugin", plugin, "--consensus", "figure-4", "--ids", "a,a,b",
                            "--out", folder, *flags], check=True, stdout=subprocess.DEVNULL)
        return time.monotonic() - began

    for detector in ("polling", "oracle:h-omega"):
        report(f"Runs a second over {detector}",
               [2000 / seconds_for("--runs", "2000", "--detectors", detector) for _ in range(repeats)])
    report("Seconds for every schedule through round 2", [seconds_for("--exhaustive")])


def clusters(repeats: int) -> None:
    """explore-cluster, on one core."""
    for size, runs in [(3, 500), (5, 200)]:
        rates = []
        for _ in range(repeats):
            began = time.monotonic()
            result = json.loads(subprocess.check_output(
                [HOMONYM, "explore-cluster", "--size", str(size), "--runs", str(runs), "--jobs", "1", "--json"]))
            rates.append(runs / (time.monotonic() - began))
        report(f"Runs a second, {size} voters", rates)
        report(f"Simulated seconds a run, {size} voters", [result["simulated_s"] / runs])
