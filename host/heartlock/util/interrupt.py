"""Defers Ctrl-C, so that an exchange with a device or a file write is never left half done."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def _recording_presses(presses: list[int]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread is ever interrupted
        return
    previous = signal.signal(signal.SIGINT, lambda number, _frame: presses.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def ctrl_c_as_flag() -> Iterator[Callable[[], bool]]:
    """Catches Ctrl-C, and yields a function that says whether Ctrl-C was pressed.

    The function stays valid after the block.
    """
    presses: list[int] = []
    with _recording_presses(presses):
        yield lambda: bool(presses)


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Delays KeyboardInterrupt until the block ends, unless SIGINT has a custom handler."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    presses: list[int] = []
    try:
        with _recording_presses(presses):
            yield
    finally:
        # Check only after the handler is restored, or a press just after the check would be lost.
        if presses:
            raise KeyboardInterrupt
