"""One run of the monitor: over a recording, or over a wearable's own signal."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict

from heartlock.api.alignment import aligned
from heartlock.api.ecg_buffer import EcgBuffer
from heartlock.api.totals import Totals
from heartlock.devices import advice
from heartlock.devices.connect import Connection
from heartlock.devices.wearable import Wearable, signal_samples
from heartlock.errors import InputError, LockedError
from heartlock.events import AlarmOutput, Event, Note, Summary
from heartlock.link import messages
from heartlock.link.messages import Monitor, Record, Settings, Watch
from heartlock.model.blob import Task
from heartlock.records.recording import Recording
from heartlock.samples import RATE, Samples

# A real-time stream is sent in pieces of 0.1 s, so that the live trace moves smoothly.
_PACED_PIECE = RATE // 10

# Among a stream's records, says that the device has run on, so its alarm output may have changed.
_PROGRESS = messages.Progress(0)


def _press_index(ecg: Recording | None, seconds: float) -> int:
    if ecg is None:
        raise InputError("--press is for a recording. A real wearable has its own button.")
    end = ecg.start + len(ecg.samples) / RATE
    if not ecg.start <= seconds < end:
        raise InputError(
            f"--press {seconds:g} is outside the recording, {ecg.start:g} to {end:g} s."
        )
    return min(round((seconds - ecg.start) * RATE), len(ecg.samples) - 1)


class Stream:
    """Streams `ecg` through a device, and turns the device's records into events.

    A bench build receives `ecg` over the link, and an emulated wearable through its front end. A
    real wearable reads its own sensor, so its `ecg` is None.
    """

    def __init__(
        self,
        connection: Connection,
        ecg: Recording | None,
        *,
        seconds: float | None = None,
        keeps_signal: bool = False,
        is_paced: bool = False,
        presses: Sequence[float] = (),
    ) -> None:
        """`seconds` limits a real wearable's stream. `is_paced` slows any other to real time.

        `presses` are the times in `ecg`, in seconds, at which the button is pressed.
        """
        connection.check_source(has_ecg=ecg is not None)
        self.start = ecg.start if ecg else 0.0  # seconds from the start of the file
        self.position = 0  # samples streamed so far
        self.length = len(ecg.samples) if ecg else (seconds or math.inf) * RATE  # samples
        self._connection = connection
        self.ecg = ecg
        self._presses = [_press_index(ecg, each) for each in presses]
        self._is_paced = is_paced and ecg is not None
        self._buffer = EcgBuffer(keeps_all=keeps_signal)
        self._info = connection.device.info()
        self._detects_vf = any(model.task == Task.VF for model in self._info.models)
        self._totals = Totals(self.start, detects_vf=self._detects_vf)
        self._began = 0.0
        self._is_alarm_on = False

    def events(
        self,
        settings: Settings | None = None,
        on_progress: Callable[[], None] = lambda: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Iterator[Event]:
        """Yields every event except the summary. A wearable ignores `settings`."""

        def advance(position: int) -> None:
            self.position = position
            on_progress()
            if self._is_paced:
                time.sleep(max(self._began + position / RATE - time.monotonic(), 0))

        if not self._detects_vf:
            yield Note("This firmware does not look for ventricular fibrillation. Update it.")
        if wearable := self._connection.wearable:
            records = self._listen(wearable, advance, should_stop)
        else:
            lock = self._info.lock
            if self._has_wearer_to_check and lock.wait_ms:
                yield Note(f"The wearer is not checked. {advice.how_to_unlock(lock)}")
            records = self._send(settings or self._info.settings, advance, should_stop)
        self._began = time.monotonic()
        for record in records:
            if isinstance(record, messages.Progress):
                yield from self._alarm_change()
            elif event := self._totals.add(record):
                yield event
        yield from self._alarm_change()
        self.refresh_lock()

    @property
    def _has_wearer_to_check(self) -> bool:
        return bool(self._info.users) and self._info.authenticates

    @property
    def lock(self) -> messages.Lock:
        """The lock's state at the last `refresh_lock`."""
        return self._info.lock

    @property
    def presses(self) -> list[float]:
        """The times, in seconds, at which the button has been pressed so far."""
        return [self.start + each / RATE for each in sorted(self._presses) if each < self.position]

    def refresh_lock(self) -> None:
        """Reads the lock's state from the device."""
        self._info = self._connection.device.info()

    def summary(self) -> Summary:
        """Returns the totals so far. Sends no request, so it works after the link is lost."""
        return self._totals.summary(self.position, locked=self._info.lock.is_locked)

    def last(self, count: int) -> Samples:
        """Returns up to `count` of the latest samples, in microvolts."""
        if self.ecg is None or self._connection.wearable:
            return self._buffer.last(count)
        return self.ecg.samples[max(self.position - count, 0) : self.position]

    def _alarm_change(self) -> Iterator[AlarmOutput]:
        if self._connection.is_alarm_on() != self._is_alarm_on:
            self._is_alarm_on = not self._is_alarm_on
            wearable = self._connection.wearable
            position = wearable.samples_played if wearable else self.position
            yield AlarmOutput(self.start + position / RATE, "on" if self._is_alarm_on else "off")

    def _send(
        self, settings: Settings, advance: Callable[[int], None], should_stop: Callable[[], bool]
    ) -> Iterator[Record]:
        assert self.ecg is not None
        kind = Watch if self._has_wearer_to_check and not self._info.lock.wait_ms else Monitor
        values = asdict(settings)
        job = kind(**{field: values[field] for field in kind.field_formats()})
        piece_size = _PACED_PIECE if self._is_paced else None
        for record in self._connection.device.run_with_progress(
            job, self.ecg.samples, should_stop, piece_size, self._presses
        ):
            if isinstance(record, messages.Progress):
                advance(self.position + record.taken)
            yield record

    def _listen(
        self, wearable: Wearable, advance: Callable[[int], None], should_stop: Callable[[], bool]
    ) -> Iterator[Record]:
        # A recording has no limit, because its last beats are reported after its last sample.
        limit = math.inf if self.ecg else self.length

        def is_over() -> bool:
            return should_stop() or self.position >= limit

        def play_out() -> Iterator[Record]:
            for _ in wearable.play_out_in_steps(should_stop, self._connection.is_alarm_on):
                yield _PROGRESS

        records = wearable.live(self.ecg.samples if self.ecg else None, is_over, self._presses)
        try:
            for record in aligned(records, self.ecg.samples) if self.ecg else records:
                if isinstance(record, messages.Signal):
                    self._buffer.add(record.time, signal_samples(record))
                    advance(self._buffer.length)
                    yield _PROGRESS
                else:
                    yield record
        except LockedError:
            yield from play_out()  # a locked wearable still records episodes, and raises its alarm
            self.refresh_lock()
            raise
        yield from play_out()
