"""Carries a board's clock through an upload, during which the chip is halted and cannot count."""

import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from heartlock.native.image import Image

# As in firmware/ports/cortex_m/kept_clock.c: Unix milliseconds, and their complement.
_RECORD = struct.Struct("<QQ")
_ALL_BITS = (1 << 64) - 1


@contextmanager
def running_on(target: Any, image: Path) -> Iterator[None]:
    """Advances the clock in a halted pyOCD target's RAM by the time that the block takes.

    A clock that is not set stays so, and so does whatever other firmware has left there.
    """
    address = Image.read(image).symbols["kept_clock"]
    clock_ms, complement = _RECORD.unpack(bytes(target.read_memory_block8(address, _RECORD.size)))
    began = time.monotonic()
    yield
    if clock_ms and complement == clock_ms ^ _ALL_BITS:
        clock_ms = (clock_ms + round(1000 * (time.monotonic() - began))) & _ALL_BITS
        target.write_memory_block8(address, list(_RECORD.pack(clock_ms, clock_ms ^ _ALL_BITS)))
