"""A real-time limit on a run of Unicorn, which would otherwise never return from a hang."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def watchdog(seconds: float, on_timeout: Callable[[], None]) -> Iterator[None]:
    """Calls `on_timeout` from another thread if the block lasts over `seconds` of real time."""
    timer = threading.Timer(seconds, on_timeout)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
