"""Worker processes that cannot outlive their parent, and whose loss is noticed."""

import ctypes
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from functools import cache
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, NamedTuple, TypeVar

LOST = "its process was killed, most likely for lack of memory. Lower --nprocs or --mem-gb, or give it more memory."
_PR_SET_PDEATHSIG = 1
_Key = TypeVar("_Key")


class Message(NamedTuple):
    is_last: bool
    text: str  # a step's name; in the last message an error, or nothing


class Workers(Generic[_Key]):
    """One fresh process per task, which returns its memory when it ends."""

    def __init__(self) -> None:
        self._running: dict[Any, tuple[_Key, Any]] = {}

    @property
    def keys(self) -> list[_Key]:
        return [key for key, _ in self._running.values()]

    def start(self, key: _Key, task: Callable[[Callable[[str], None]], str]) -> None:
        """The task gets a function to report its steps with, and returns its error or an empty string."""
        # Forking spares each task the imports, but is only safe on Linux.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(target=_work, args=(task, sender, os.getpid()))
        self._running[receiver] = (key, process)
        process.start()
        sender.close()

    def listen(self, seconds: float) -> Iterator[tuple[_Key, Message]]:
        ready: list[Any] = wait(list(self._running), seconds)
        for receiver in ready:
            key, process = self._running[receiver]
            try:
                message = receiver.recv()
            except EOFError:
                message = Message(True, LOST)
            if message.is_last:
                process.join()
                del self._running[receiver]
                receiver.close()
            yield key, message

    def kill(self) -> None:
        for _, process in self._running.values():
            if process.pid:
                process.kill()
                process.join()


@cache
def bind_children() -> None:
    """Have every process that is forked from here on die with its parent."""
    os.register_at_fork(after_in_child=_die_with_parent)


def _die_with_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _work(task: Callable[[Callable[[str], None]], str], sender: Connection, parent: int) -> None:
    _die_with_parent()
    bind_children()
    if os.getppid() == parent:
        sender.send(Message(True, task(lambda step: sender.send(Message(False, step)))))
