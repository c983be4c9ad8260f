"""An emulated board behind a pseudo-terminal."""

import os
import select
import threading
from contextlib import contextmanager


@contextmanager
def serving(terminal, emulator, idle_seconds=0):
    """Serves the board on the terminal. Each quiet moment advances its clock by `idle_seconds`."""
    stop = threading.Event()

    def serve():
        while not stop.is_set():
            if select.select([terminal.ours], [], [], 0.05)[0]:
                emulator.write(os.read(terminal.ours, 4096))
                os.write(terminal.ours, emulator.read(0.05))
            else:
                os.write(terminal.ours, emulator.read(idle_seconds))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield terminal.port
    finally:
        stop.set()
        thread.join()
