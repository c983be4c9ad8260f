"""Holds Ctrl-C back, so that it cuts no exchange and no file in half."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def _noted_in(presses: list[int]) -> Iterator[None]:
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
    """Gives a function that says whether it was pressed, which still answers after the block."""
    presses: list[int] = []
    with _noted_in(presses):
        yield lambda: bool(presses)


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Raises KeyboardInterrupt after the block, unless someone else is handling Ctrl-C."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    presses: list[int] = []
    try:
        with _noted_in(presses):
            yield
    finally:
        # Only now that the handler is back: a press between the two would be lost.
        if presses:
            raise KeyboardInterrupt
