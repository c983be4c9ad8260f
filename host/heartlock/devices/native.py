"""The `native` device: the core and the app, compiled for this computer."""

import ctypes
import mmap

import numpy as np

from heartlock.devices.library import aligned, library
from heartlock.link import messages

_REPLY_CAPACITY = 2 * messages.PAYLOAD_MAX


class NativeTransport:
    def __init__(self, vault: mmap.mmap, models: bytes = b"") -> None:
        self._library = library()
        # The device points into these three, so they live as long as it does.
        self._memory = aligned(bytes(self._library.hl_native_size()))
        self._vault = np.frombuffer(vault, np.uint8)
        self._models = aligned(models)
        self._output = b""
        self._library.hl_native_boot(
            self._memory.ctypes, self._vault.ctypes, self._models.ctypes, len(models)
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
        """It never sleeps, so there is nothing to wait for."""
