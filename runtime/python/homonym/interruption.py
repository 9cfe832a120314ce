"""Raises `LeaseLost` in the thread that works under a lease, as Ctrl-C raises KeyboardInterrupt."""

import contextlib
import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from homonym.errors import LeaseLost
from homonym.lease import TOLD_AGAIN_AFTER, Lease
from homonym.nodes import now

# The leases that the main thread works under, in any order of ending, and the handler from before the first.
of_main_thread: list[Lease] = []
other_handler: Any = None


def take_signal(number: int, frame: FrameType | None) -> None:
    if callable(other_handler):
        other_handler(number, frame)
    for lease in of_main_thread:
        lease.check()


class Interruption:
    """For the thread that makes it. Only the main thread can be woken from a sleep or a blocking call, by a
    signal. Another gets the exception as soon as it runs Python code again."""

    def __init__(self, lease: Lease) -> None:
        global other_handler
        self.lease = lease
        self.thread = threading.get_ident()
        self.is_main = threading.current_thread() is threading.main_thread()
        self.is_armed = True
        self.lock = threading.Lock()
        if self.is_main:
            # Few programs use this signal, and one that comes late is ignored.
            if (before := signal.signal(signal.SIGURG, take_signal)) is not take_signal:
                other_handler = before
            of_main_thread.append(lease)

    def raise_in_thread(self, exception: type[BaseException] | None) -> None:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.thread),
                                                   exception and ctypes.py_object(exception))

    def fire(self) -> None:
        with self.lock:
            if self.is_armed and self.is_main:
                signal.pthread_kill(self.thread, signal.SIGURG)
            elif self.is_armed:
                self.raise_in_thread(LeaseLost)

    def disarm(self) -> None:
        self.is_armed = False
        if self.is_main:
            of_main_thread.remove(self.lease)
            if not of_main_thread and threading.get_ident() == self.thread and not sys.is_finalizing():
                signal.signal(signal.SIGURG, other_handler or signal.SIG_DFL)
        elif self.lease.seconds_left == 0:
            with self.lock:
                self.raise_in_thread(None)  # Takes back one that has not been raised yet.


@contextlib.contextmanager
def guarded(lease: Lease, on_lost: Callable[[], None] | None) -> Iterator[None]:
    """Tells the block when its lease is lost. That has a thread of its own, since a renewal may hang."""
    has_ended = threading.Event()
    interruption = Interruption(lease) if on_lost is None else None

    def watch() -> None:
        lease.wait_until_lost()
        if on_lost and not has_ended.is_set():
            on_lost()
        # The block may have caught it, in taking it for the loss of another lease.
        again_at = max(lease._counts_from + TOLD_AGAIN_AFTER * lease._ttl, now() + lease._ttl / 20)
        while interruption and interruption.is_armed:
            interruption.fire()
            has_ended.wait(again_at - now())
            again_at = now() + lease._ttl / 10

    try:
        threading.Thread(target=watch, daemon=True).start()
        lease.check()
        yield
    finally:
        if interruption:
            interruption.disarm()
        has_ended.set()
    lease.check()
