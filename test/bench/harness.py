"""Starts servers on loopback, talks to them, and prints results."""

import http.client
import os
import pathlib
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Self

BUILD = pathlib.Path(__file__).resolve().parents[2] / "build"
HOMONYM = str(BUILD / "homonym")
HOST = "127.0.0.1"


def wait_for(condition: Callable[[], bool], patience_s: float = 90) -> float:
    """Returns the seconds until the condition held."""
    began = time.monotonic()
    while not condition():
        if time.monotonic() - began > patience_s:
            raise TimeoutError("a server never reached the state that was waited for")
        time.sleep(0.005)
    return time.monotonic() - began


def call(port: int, method: str, path: str, body: str = "", timeout_s: float = 10) -> tuple[int, str]:
    """The status is 0 if there was no answer."""
    connection = http.client.HTTPConnection(HOST, port, timeout=timeout_s)
    try:
        connection.request(method, path, body, {"Content-Type": "application/x-www-form-urlencoded"})
        response = connection.getresponse()
        return response.status, response.read().decode()
    except (OSError, http.client.HTTPException):
        return 0, ""
    finally:
        connection.close()


class Servers:
    """Processes numbered from 0, with a folder on the disk of the build. All end with the block."""

    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory(dir=BUILD, prefix="bench-")
        self.running: dict[int, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for number in list(self.running):
            self.kill(number)
        self.folder.cleanup()

    def path(self, name: str) -> str:
        return f"{self.folder.name}/{name}"

    def launch(self, number: int, command: Sequence[str]) -> None:
        with open(self.path(f"{number}.log"), "ab") as log:
            self.running[number] = subprocess.Popen(command, stdout=log, stderr=log)

    def log(self, number: int) -> str:
        return pathlib.Path(self.path(f"{number}.log")).read_text()

    def kill(self, number: int, how: signal.Signals = signal.SIGKILL) -> None:
        process = self.running.pop(number)
        process.send_signal(how)
        process.wait()

    def resident_mb(self, number: int) -> float:
        pages = int(pathlib.Path(f"/proc/{self.running[number].pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def peak_mb(self, number: int) -> float:
        status = pathlib.Path(f"/proc/{self.running[number].pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024

    def cpu_s(self, numbers: Sequence[int] = ()) -> float:
        """Of all threads of those servers, or of every server, from the scheduler's own count."""
        return sum(
            int(thread.read_text().split()[0])
            for number in numbers or self.running
            for thread in pathlib.Path(f"/proc/{self.running[number].pid}/task").glob("*/schedstat")
        ) / 1e9


def show(samples: Sequence[float]) -> str:
    def figure(number: float) -> str:
        return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"

    spread = f" ({figure(min(samples))} to {figure(max(samples))})" if len(samples) > 1 else ""
    return figure(statistics.median(samples)) + spread


def report(title: str, ours: Sequence[float], theirs: Sequence[float] = (), peer: str = "") -> None:
    line = f"{title:<66} {show(ours):<28}"
    if theirs and statistics.median(theirs) > 0:
        ratio = statistics.median(ours) / statistics.median(theirs)
        line += f" {peer} {show(theirs)}; ratio {ratio:.3g}"
    elif theirs:
        line += f" {peer} {show(theirs)}"
    print(line.rstrip(), flush=True)
