"""A wearable's jobs, which take their samples from its sensor."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from heartlock.devices.client import (
    Enrolled,
    ProtocolClient,
    enrol_request,
    is_result,
    verify_request,
)
from heartlock.emulator.button import Button
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.link import messages
from heartlock.link.messages import Command, Record, Request, SensorState, Verdict
from heartlock.samples import RATE, Samples

# A reply holds up to 0.8 s of signal, so at this interval a host that falls behind catches up.
_POLL_SECONDS = 0.2
_START_SECONDS_MAX = 15

# How long after a recording ends its last beat is reported, and its last episode is stored.
_BEAT_DELAY_SECONDS = 3.2
_STORING_SECONDS = 12
_SAVING_SECONDS = 1  # for the diary

# Longer than the alarm output stays on without a signal.
_ALARM_SECONDS_MAX = 90

_TIME_RANGE = 1 << 32
_TIME_FIELDS = ("time", "start", "end")


def signal_samples(signal: messages.Signal) -> Samples:
    """Returns the valid samples of a Signal record."""
    return np.frombuffer(signal.samples, "<i4")[: signal.count]


def _relative_to(record: Record, origin: int) -> Record:
    """Subtracts `origin` from a record's times, allowing for wrap-around and negative results."""
    half = _TIME_RANGE // 2
    times = {name: getattr(record, name) for name in _TIME_FIELDS if hasattr(record, name)}
    moved = {name: (time - origin + half) % _TIME_RANGE - half for name, time in times.items()}
    return replace(record, **moved)


def from_origin(records: Iterable[Record], origin: int) -> Iterator[Record]:
    """Makes times relative to `origin`, in samples, and drops beats and signal from before it."""
    for record in (_relative_to(each, origin) for each in records):
        if isinstance(record, messages.Quality | messages.Onset):
            yield replace(record, time=max(record.time, 0))
        elif getattr(record, "time", 0) + getattr(record, "count", 0) >= 0:
            yield record


class Wearable:
    """Runs jobs on a wearable build.

    An emulated wearable has `electrodes`, to which each job's `samples` are played. A real wearable
    takes None for `samples`.
    """

    def __init__(
        self,
        device: ProtocolClient,
        electrodes: Electrodes | None = None,
        button: Button | None = None,
    ) -> None:
        self._device = device
        self._electrodes = electrodes
        self._button = button

    @property
    def is_emulated(self) -> bool:
        """Whether recordings can be played to the wearable."""
        return self._electrodes is not None

    @property
    def samples_played(self) -> int:
        """How many samples an emulated wearable has taken since its recording began."""
        return self._electrodes.position if self._electrodes else 0

    def wait_for_sensor(self) -> messages.Sensor:
        """Waits a limited time for the front end to start, and returns its state."""
        for _ in range(round(_START_SECONDS_MAX / _POLL_SECONDS)):
            sensor = self._device.only(messages.Sensor, self._device.ask(Command.INFO))
            if sensor.state != SensorState.STARTING:
                break
            self._device.session.pause(_POLL_SECONDS)
        return sensor

    def require_sensor(self) -> None:
        """Raises DeviceError unless the front end works. An electrode may be off."""
        sensor = self.wait_for_sensor()
        if sensor.state not in (SensorState.RUNNING, SensorState.LEAD_OFF):
            raise self._device.sensor_error(sensor)

    def enrol(self, name: str, samples: Samples | None = None, *, add: bool = False) -> Enrolled:
        """Enrols the wearer or, with `add`, adds a visit of theirs. Waits for the result."""
        return self._device.enrolled(self._await_result(enrol_request(name, add=add), samples))

    def verify(self, samples: Samples | None = None, name: str | None = None) -> Verdict:
        """Matches the wearer against one user, or against all, and waits for the verdict."""
        return self._device.only(Verdict, self._await_result(verify_request(name), samples))

    def live(
        self, samples: Samples | None, should_stop: Callable[[], bool], presses: Sequence[int] = ()
    ) -> Iterator[Record]:
        """Yields events and signal, with times in samples from the start of this stream.

        `presses` are the indices in `samples` at which an emulated wearable's button is pressed.
        """
        self._prepare(samples)
        for index in presses:
            assert self._button is not None, "only a recording has presses"
            self._button.press(after=index / RATE)
        first = self._device.only(messages.Quality, self._device.ask(Command.LIVE))
        yield _relative_to(first, first.time)
        yield from from_origin(self._poll(samples is not None, should_stop), first.time)

    def play_out(self, should_stop: Callable[[], bool] = lambda: False) -> None:
        """Runs an emulated wearable until its recording ends and its episodes are stored."""
        for _ in self.play_out_in_steps(should_stop):
            pass

    def play_out_in_steps(
        self, should_stop: Callable[[], bool], is_alarm_on: Callable[[], bool] = lambda: False
    ) -> Iterator[None]:
        """Like `play_out`, but yields after each short step, and waits for the alarm to end too."""
        if self._electrodes is None:
            return
        seconds_left = self._electrodes.samples_left / RATE
        while not should_stop() and seconds_left > -(
            _ALARM_SECONDS_MAX if is_alarm_on() else _STORING_SECONDS
        ):
            self._device.session.pause(_POLL_SECONDS)
            seconds_left -= _POLL_SECONDS
            yield
        # The emulator keeps no RAM between commands. An image without a diary refuses this.
        self._device.session.exchange(Command.SAVE)
        self._device.session.pause(_SAVING_SECONDS)

    def _prepare(self, samples: Samples | None) -> None:
        self.require_sensor()
        if samples is not None:
            assert self._electrodes is not None, "Connection.check_source refuses this"
            self._electrodes.play(samples)

    def _await_result(self, job: Request, samples: Samples | None) -> list[Record]:
        self._prepare(samples)
        self._device.request(job)
        return list(self._poll(samples is not None, lambda: False))

    def _poll(self, is_playing: bool, should_stop: Callable[[], bool]) -> Iterator[Record]:
        silent_seconds = 0.0
        while not should_stop() and silent_seconds < _BEAT_DELAY_SECONDS:
            records = self._device.ask(Command.POLL)
            yield from records
            if any(map(is_result, records)):
                return
            self._device.session.pause(_POLL_SECONDS)
            if is_playing and self._electrodes and not self._electrodes.samples_left:
                silent_seconds += _POLL_SECONDS
        yield from self._device.ask(Command.FINISH)
