"""What the device is made to do while its current is logged."""

import time
from collections.abc import Callable

from heartlock.devices.connect import Connection
from heartlock.errors import InputError, LockedError
from heartlock.link import messages
from heartlock.link.messages import Outcome
from heartlock.samples import RATE, Samples

IDLE, MONITOR, VERIFY, WATCH = "idle", "monitor", "verify", "watch"

_STEP_SECONDS = 0.25
_LINK_SLEEPS_AFTER = 3.5  # seconds


class Workload:
    """Drives a device. `samples` are streamed to a bench build or played to `emu-wearable`."""

    def __init__(self, name: str, connection: Connection, samples: Samples) -> None:
        self._name = name
        self._connection = connection
        self._device = connection.device
        self._samples = samples

    def prepare(self) -> None:
        """Does the setup that must stay out of the log: enrolling, and letting the link sleep."""
        connection, wearable = self._connection, self._connection.wearable
        if wearable:
            wearable.require_sensor()
        if self._name in (VERIFY, WATCH) and not self._device.info().users:
            self._enrol()
        if self._name == WATCH and wearable:
            self._attempt()
        if self._name == IDLE or (wearable and self._name != VERIFY):
            if connection.emulator:
                connection.emulator.has_cable = False
            self._wait(_LINK_SLEEPS_AFTER)

    def run(self, is_over: Callable[[], bool]) -> None:
        """Repeats the workload until `is_over` returns true."""
        while not is_over():
            if self._name == VERIFY:
                self._attempt(is_over)
                self._device.lock()  # or a wearable would start continuous matching
            elif self._name == IDLE or self._connection.wearable:
                self._wait(_STEP_SECONDS)
            else:
                job = messages.Watch() if self._name == WATCH else messages.Monitor()
                self._stream(job, is_over)

    def finish(self) -> None:
        """Reconnects an emulated board's cable, which `prepare` may have unplugged."""
        if self._connection.emulator:
            self._connection.emulator.has_cable = True

    def _wait(self, seconds: float) -> None:
        emulator = self._connection.emulator
        if emulator and self._name != IDLE and emulator.electrodes.samples_left < seconds * RATE:
            emulator.electrodes.play(self._samples)
        self._device.session.pause(seconds)

    def _samples_to_play(self) -> Samples | None:
        return self._samples if self._connection.emulator else None

    def _enrol(self) -> None:
        connection, wearable = self._connection, self._connection.wearable
        if connection.emulator is None or connection.state_folder:
            raise InputError(f"The {self._name} workload needs a user. Run `host enroll` first.")
        enrolled = (
            wearable.enrol("wearer", self._samples)
            if wearable
            else self._device.enrol("wearer", self._samples)
        )
        if enrolled.outcome != Outcome.ACCEPTED:
            raise InputError("The recording has too few valid beats to enrol. Try another.")

    def _attempt(self, is_over: Callable[[], bool] = lambda: False) -> None:
        if wearable := self._connection.wearable:
            outcomes = [wearable.verify(self._samples_to_play()).outcome]
        else:
            events = self._stream(messages.Verify(""), is_over)
            outcomes = [each.outcome for each in events if isinstance(each, messages.Verdict)]
        if Outcome.ACCEPTED not in outcomes and not is_over():
            raise LockedError("The wearer did not match, and more attempts would only add a delay.")

    def _stream(self, job: messages.Request, is_over: Callable[[], bool]) -> list[messages.Record]:
        """Streams the samples in real time, so that the mean current is realistic."""
        start = self._now()

        def keep_pace(position: int) -> None:
            self._device.session.pause(max(start + position / RATE - self._now(), 0))

        return list(self._device.run(job, self._samples, keep_pace, is_over))

    def _now(self) -> float:
        emulator = self._connection.emulator
        return emulator.timeline.now if emulator else time.monotonic()
