"""`Device`, the public interface to a board, the emulator or the native build."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from os import PathLike, fspath
from pathlib import Path
from types import TracebackType
from typing import Self

from heartlock.api import authentication
from heartlock.api.authentication import Enrolment, Verdict
from heartlock.api.stream import Stream
from heartlock.devices import recovery_key
from heartlock.devices.connect import Connection, connect
from heartlock.errors import InputError
from heartlock.events import Event
from heartlock.records.recording import Recording


class Device:
    """An open device, which runs one operation at a time. Close it, or use a `with` block.

    A real wearable reads its own sensor and takes no recording. Every other device needs one.
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        state: str | PathLike[str] | None = None,
        models: Sequence[str | PathLike[str]] = (),
        front_end: str | None = None,
    ) -> None:
        """Opens the device.

        Args:
            name: "native", "emu", "emu-wearable" or a serial port. By default the one attached
                board, else "emu".
            state: The folder in which a native or emulated device stores its users and episodes.
                Without one, the device starts erased and saves nothing.
            models: Names or folders of models to run in place of the built-in ones.
            front_end: That of "emu-wearable": "ads1292r", "ad8232" or "max30003".
        """
        if isinstance(models, str):
            models = [models]
        folder = None if state is None else Path(state)
        opening = connect(
            name, folder, [fspath(model) for model in models], fresh=True, front_end=front_end
        )
        with ExitStack() as stack:
            self._connection = stack.enter_context(opening)
            self._connection.set_clock_if_open()
            self._closing = stack.pop_all()
        self._is_open = True
        self._jobs = 0  # operations started; each new one cancels the previous one

    @property
    def name(self) -> str:
        """The device's name: "native", "emu", "emu-wearable" or a serial port."""
        return self._connection.device.name

    def stream(self, recording: Recording | None = None) -> Iterator[Event]:
        """Yields each event as it is found, then a `Summary`.

        A real wearable must be unlocked, and streams until the caller stops iterating.
        """
        stream = Stream(self._begin_job(recording), recording)
        return self._guarded_events(stream, self._jobs)

    def enroll(self, user: str, *recordings: Recording, add: bool = False) -> Enrolment:
        """Enrols on 30 valid beats, or at least 8. The first enrolment locks the device.

        With `add`, the recordings are another day of an enrolled user, who may have up to three.
        """
        return authentication.enrol(self._begin_job(*recordings), user, recordings, add=add)

    def verify(self, recording: Recording | None = None, *, user: str | None = None) -> Verdict:
        """Matches against one user, or against all. A match unlocks the device."""
        return authentication.verify(self._begin_job(recording), recording, user)

    def unlock(self, key: str) -> None:
        """Unlocks the device with its recovery key."""
        authentication.unlock(self._begin_job(), recovery_key.from_text(key))

    def close(self) -> None:
        """Closes the connection. The device cannot be used afterwards."""
        self.__exit__(None, None, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._is_open = False
        self._closing.__exit__(kind, error, traceback)

    def _begin_job(self, *recordings: Recording | None) -> Connection:
        for each in recordings:
            if not isinstance(each, Recording | None):
                raise InputError(
                    f"A device takes a Recording, and this is of type {type(each).__name__}. Pass "
                    "it through heartlock.read_record(), with the rate of an array."
                )
        self._jobs += 1
        self._check_current(self._jobs)
        return self._connection

    def _check_current(self, job: int) -> None:
        if not self._is_open:
            raise InputError(f"{self.name} has been closed. Use it within its `with` block.")
        if job != self._jobs:
            raise InputError(f"This stream was ended by a later call to {self.name}.")

    def _guarded_events(self, stream: Stream, job: int) -> Iterator[Event]:
        """Stops an abandoned stream from sending its samples into a later operation."""
        self._check_current(job)
        for event in stream.events():
            yield event
            self._check_current(job)
        yield stream.summary()
