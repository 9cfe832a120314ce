"""A node in each replica: how soon 32 of them run, and what each costs."""

import pathlib
import secrets
import signal
import time

from harness import HOMONYM, HOST, Servers, report, wait_for

REPLICAS = 32
# The application migrates once, stands by for a lock, and serves. Each step notes its time.
APPLICATION = """
"$0" once schema -- true
"$0" lock scheduler --quiet -- sh -c 'echo "$0 $(date +%s.%N)" >>"$1/leaders"; exec sleep 1h' "$2" "$1" &
date +%s.%N >>"$1/running"
exec sleep 1h
"""


def processes_of_ours(pid: int) -> list[int]:
    """That process, and those of its descendants that run homonym."""
    tasks = pathlib.Path(f"/proc/{pid}/task")
    below = [each for listed in tasks.glob("*/children") for child in listed.read_text().split()
             for each in processes_of_ours(int(child))]
    return [pid, *below] if pathlib.Path(f"/proc/{pid}/exe").samefile(HOMONYM) else below


def cpu_s(pids: list[int]) -> float:
    return sum(int(thread.read_text().split()[0])
               for pid in pids for thread in pathlib.Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def memory_mb(pid: int, field: str) -> float:
    return int(pathlib.Path(f"/proc/{pid}/smaps_rollup").read_text().split(f"\n{field}:")[1].split()[0]) / 1024


class Replicas(Servers):
    def start(self) -> None:
        secret = secrets.token_hex(32)
        for number in range(REPLICAS):
            self.launch(number, [
                "env", f"HOMONYM_SECRET={secret}", HOMONYM, "node", "--size", "3", "--min-size", "1",
                "--listen", f"{HOST}:{17400 + number}", "--join", f"{HOST}:17400", "--",
                "sh", "-c", APPLICATION, HOMONYM, self.folder.name, str(number)])

    def lines(self, name: str) -> list[str]:
        file = pathlib.Path(self.path(name))
        return file.read_text().splitlines() if file.exists() else []

    def time_handover(self) -> float:
        before = self.lines("leaders")
        began = time.time()
        self.kill(int(before[-1].split()[0]), signal.SIGTERM)
        wait_for(lambda: len(self.lines("leaders")) > len(before))
        return float(self.lines("leaders")[-1].split()[1]) - began


def replicas(repeats: int) -> None:
    """32 replicas with a node each, three of them voters, under a secret, all waiting for one lock."""
    starts, handovers, cores, resident, own = [], [], [], [], []
    for _ in range(repeats):
        with Replicas() as ours:
            began = time.time()
            ours.start()
            wait_for(lambda: len(ours.lines("running")) == REPLICAS)
            starts.append(max(map(float, ours.lines("running"))) - began)

            time.sleep(5)
            families = [processes_of_ours(each.pid) for each in ours.running.values()]
            before = [cpu_s(family) for family in families]
            time.sleep(10)
            cores += [(cpu_s(family) - used) / 10 for family, used in zip(families, before)]
            resident += [memory_mb(family[0], "Rss") for family in families]
            own += [sum(memory_mb(pid, "Pss") for pid in family) for family in families]
            for _ in range(3):
                handovers.append(1000 * ours.time_handover())
                time.sleep(1)
    report("Seconds from the first start until all 32 applications run", starts)
    report("Ms from SIGTERM to the leader's replica until the next one leads", handovers)
    report("Idle: % of a core for each replica's node, lock and helpers", [100 * each for each in cores])
    report("Idle: MB for the same, with shared pages divided", own)
    report("Idle: resident MB of a node", resident)
