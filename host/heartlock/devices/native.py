"""The `native` device: the core and the app, compiled for this computer."""

import ctypes
import mmap
import secrets
from collections.abc import Callable

import numpy as np

from heartlock.devices.library import RandomSource, aligned, library
from heartlock.link import messages

_REPLY_CAPACITY = 2 * messages.PAYLOAD_MAX


class NativeTransport:
    def __init__(
        self,
        flash: mmap.mmap,
        models: bytes = b"",
        entropy: Callable[[int], bytes] = secrets.token_bytes,
    ) -> None:
        def fill(_: int, address: int, count: int) -> bool:
            ctypes.memmove(address, entropy(count), count)
            return True

        self._library = library()
        # The device points into these four, so they live as long as it does.
        self._memory = aligned(bytes(self._library.hl_native_size()))
        self._flash = np.frombuffer(flash, np.uint8)
        self._models = aligned(models)
        self._random = RandomSource(fill)
        self._output = b""
        self._library.hl_native_boot(
            self._memory.ctypes, self._flash.ctypes, self._models.ctypes, len(models), self._random
        )

    def write(self, data: bytes) -> None:
        reply = ctypes.create_string_buffer(_REPLY_CAPACITY)
        size = ctypes.c_size_t()
        while data:
            used = self._library.hl_native_run(
                self._memory.ctypes, data, len(data), reply, ctypes.byref(size)
            )
            self._output += reply.raw[: size.value]
            data = data[used:]

    def read(self, timeout: float) -> bytes:
        output, self._output = self._output, b""
        return output

    def pause(self, seconds: float) -> None:
        self._library.hl_native_wait(self._memory.ctypes, round(seconds * 1000))

    def restore(self, state: bytes) -> None:
        """Writes the start of the app's state."""
        self._memory[: len(state)] = np.frombuffer(state, np.uint8)
