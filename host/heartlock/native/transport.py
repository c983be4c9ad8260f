"""The `native` device: the core and the app, compiled for this computer."""

import ctypes
import secrets
from collections.abc import Callable

import numpy as np

from heartlock.link import messages
from heartlock.native import serial_number
from heartlock.native.flash_file import Flash
from heartlock.native.library import RandomSource, aligned, library

_REPLY_CAPACITY = 2 * messages.PAYLOAD_MAX


class NativeTransport:
    """A `Transport` that runs the firmware in this process. `models` is concatenated blobs."""

    def __init__(
        self,
        flash: Flash,
        models: bytes = b"",
        entropy: Callable[[int], bytes] = secrets.token_bytes,
        serial: int = serial_number.NONE,
    ) -> None:
        def fill(_: int, address: int, count: int) -> bool:
            ctypes.memmove(address, entropy(count), count)
            return True

        self._library = library()
        # The C code keeps pointers to these five objects, so they must stay referenced.
        self._memory = aligned(bytes(self._library.hl_native_size()))
        self._flash = np.frombuffer(flash, np.uint8)
        self._diary = np.frombuffer(flash.diary, np.uint8)
        self._models = aligned(models)
        self._random = RandomSource(fill)
        self._output = b""
        # Allocated once, because `write` is called for every second of ECG.
        self._device = self._memory.ctypes.data
        self._reply = ctypes.create_string_buffer(_REPLY_CAPACITY)
        self._reply_size = ctypes.c_size_t()
        self._library.hl_native_boot(
            self._device,
            self._flash.ctypes,
            self._diary.ctypes,
            self._models.ctypes,
            len(models),
            self._random,
            serial,
        )

    def write(self, data: bytes) -> None:
        """Runs the firmware on `data`, and keeps its replies for `read`."""
        while data:
            used = self._library.hl_native_run(
                self._device, data, len(data), self._reply, ctypes.byref(self._reply_size)
            )
            self._output += self._reply.raw[: self._reply_size.value]
            data = data[used:]

    def read(self, timeout: float) -> bytes:
        """Returns the pending replies at once, since the firmware replies during `write`."""
        output, self._output = self._output, b""
        return output

    def pause(self, seconds: float) -> None:
        """Advances the device's clock without waiting."""
        self._library.hl_native_wait(self._device, round(seconds * 1000))

    def is_alarm_on(self) -> bool:
        """Whether the firmware has turned its alarm output on."""
        return bool(self._library.hl_native_alarm(self._device))

    def restore(self, state: bytes) -> None:
        """Overwrites the start of the app's state with the lock and clock from `standby.leave`."""
        self._memory[: len(state)] = np.frombuffer(state, np.uint8)
