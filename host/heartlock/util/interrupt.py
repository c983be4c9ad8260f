"""Defers Ctrl-C, so that an exchange with a device or a file write is never left half done.

SIGTERM and SIGHUP count as Ctrl-C once `stop_on_any_signal` has been called.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_OTHERS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def stop_on_any_signal() -> None:
    """Has SIGTERM and SIGHUP raise KeyboardInterrupt, unless they are ignored, as under nohup."""
    for number in _OTHERS:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


def _interrupting() -> list[int]:
    numbers = (signal.SIGINT, *_OTHERS)
    return [each for each in numbers if signal.getsignal(each) is signal.default_int_handler]


@contextmanager
def _recording(numbers: list[int], presses: list[int]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread is ever interrupted
        return
    previous = {each: signal.getsignal(each) for each in numbers}
    try:
        for each in previous:
            signal.signal(each, lambda number, _frame: presses.append(number))
        yield
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)


@contextmanager
def ctrl_c_as_flag() -> Iterator[Callable[[], bool]]:
    """Catches Ctrl-C, and yields a function that says whether Ctrl-C was pressed.

    The function stays valid after the block.
    """
    presses: list[int] = []
    with _recording([signal.SIGINT, *_interrupting()], presses):
        yield lambda: bool(presses)


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Delays KeyboardInterrupt until the block ends. A custom handler is left alone."""
    presses: list[int] = []
    try:
        with _recording(_interrupting(), presses):
            yield
    finally:
        # Check only after the handler is restored, or a press just after the check would be lost.
        if presses:
            raise KeyboardInterrupt
