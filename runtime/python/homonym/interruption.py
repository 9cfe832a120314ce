"""Raises `LeaseLost` in the thread that works under a lease, as Ctrl-C raises KeyboardInterrupt."""

import ctypes
import signal
import threading
from types import FrameType

from homonym.errors import LeaseLost
from homonym.lease import Lease


class Interruption:
    """For the thread that makes it. Only the main thread can be woken from a sleep or a blocking call, by a
    signal. Another gets the exception as soon as it runs Python code again."""

    def __init__(self, lease: Lease) -> None:
        self.lease = lease
        self.thread = threading.get_ident()
        self.is_main = threading.current_thread() is threading.main_thread()
        self.is_armed = True
        self.lock = threading.Lock()
        if self.is_main:
            # Few programs use this signal, and one that comes late is ignored.
            self.outer_handler = signal.signal(signal.SIGURG, self.take_signal)

    def take_signal(self, number: int, frame: FrameType | None) -> None:
        if callable(self.outer_handler):
            self.outer_handler(number, frame)
        if self.is_armed and self.lease.seconds_left == 0:
            self.is_armed = False
            self.lease.check()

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
        with self.lock:
            self.is_armed = False
        if self.is_main:
            signal.signal(signal.SIGURG, self.outer_handler or signal.SIG_DFL)
        elif self.lease.seconds_left == 0:
            self.raise_in_thread(None)  # Takes back one that has not been raised yet.
