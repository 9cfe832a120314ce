"""Measures homonym on this machine. Each figure is a median, with its range."""

import argparse
import os
import platform

import build_benchmarks as builds
import crowd_benchmarks as crowds
import decision_benchmarks as deciding
import lock_benchmarks as locks
import node_benchmarks as nodes
import replica_benchmarks as hosted
import round_trip_benchmarks as trips
import simulator_benchmarks as simulator

GROUPS = {each.__name__: each for each in [
    deciding.decisions, deciding.cloud_disk, deciding.distance, trips.one_proposer, trips.rivals,
    trips.zookeeper, trips.lock_steps,
    deciding.failover, deciding.slow_disk, deciding.large_values,
    locks.handovers, locks.leases, crowds.crowd, nodes.detection, nodes.suspicions,
    nodes.outage, nodes.sizes, nodes.endurance, nodes.spares, hosted.replicas, simulator.speed,
    simulator.growth, simulator.search, simulator.plugins,
    simulator.clusters, simulator.reports, builds.other_build]}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="./dev bench", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="groups:\n" + "\n".join(f"  {name:<13} {group.__doc__}" for name, group in GROUPS.items()))
    parser.add_argument("groups", nargs="*", metavar="GROUP", help="default: all of them")
    parser.add_argument("--repeats", type=int, default=5, help="default: 5")
    arguments = parser.parse_args()
    for name in set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {name!r}; use one of: {', '.join(GROUPS)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}")
    for name in arguments.groups or GROUPS:
        print(f"\n{name}: {GROUPS[name].__doc__}", flush=True)
        GROUPS[name](arguments.repeats)


if __name__ == "__main__":
    main()
