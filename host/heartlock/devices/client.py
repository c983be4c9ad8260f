"""The protocol's commands as methods, for any kind of device."""

import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from heartlock.devices import advice
from heartlock.errors import DeviceError, HeartlockError, InputError, LockedError, SignalError
from heartlock.link import messages
from heartlock.link.messages import Command, Outcome, Record, Request, SensorState, Status, Verdict
from heartlock.link.session import Session, Transport
from heartlock.model.blob import Task
from heartlock.samples import Samples

# Far more than compacting a full flash takes. The limit stops a broken device from hanging the
# host.
_BUSY_REPLIES_MAX = 5000
_SETTLE_PAUSE = 0.05  # seconds
_SAMPLE = np.dtype("<i4")

_REFUSALS: dict[int, tuple[type[HeartlockError], str]] = {
    Status.NO_MODEL: (DeviceError, "has no model that loads. Upload the firmware again"),
    Status.NO_USERS: (InputError, "has nobody enrolled. Run `host enroll` first"),
    Status.NO_SUCH_USER: (InputError, "has no such user. `host users` lists those enrolled"),
    Status.USERS_FULL: (InputError, "has no room for another user. Try `host users --remove`"),
    Status.VISITS_FULL: (
        InputError,
        f"has {messages.VISITS_MAX} visits of that user, and takes no more. Enrol them afresh",
    ),
    Status.NO_JOB: (DeviceError, "gave the job up, for it was not asked in time. Try again"),
    Status.STORE_NEWER: (DeviceError, "holds data from newer firmware. Update the firmware"),
    Status.STORE_OF_WEARABLE: (
        DeviceError,
        "is a bench build, and holds a wearable's data. Upload the wearable, or run `host erase`",
    ),
    Status.STORE_UNREADABLE: (
        LockedError,
        "is locked, because its stored data cannot be read. `host erase` destroys it and opens it",
    ),
    Status.FLASH_FAULT: (DeviceError, "could not write its flash. What it holds is unchanged"),
    Status.WRONG_KEY: (LockedError, "has another recovery key. Check it, or use the wearer's ECG"),
    Status.NO_SUCH_EPISODE: (InputError, "no longer holds that episode. List them again"),
    Status.NO_RANDOMNESS: (DeviceError, "could not make a key. Reset it and try again"),
    Status.UNKNOWN_COMMAND: (DeviceError, "does not know this command. Update its firmware"),
}

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class Info:
    """The records of a reply to INFO."""

    device: messages.Device
    models: list[messages.Model]
    users: list[messages.User]
    lock: messages.Lock
    settings: messages.Settings
    clock: messages.Clock
    reset: messages.Reset
    sensor: messages.Sensor | None  # only a wearable has one

    @property
    def authenticates(self) -> bool:
        """False for a build without authentication, whose lock opens only by the key."""
        return any(model.task == Task.AUTHENTICATION for model in self.models)


@dataclass(frozen=True)
class Enrolled:
    """The result of an enrolment."""

    outcome: int  # an Outcome
    beats: int  # valid beats found
    key: bytes | None  # the recovery key, which only the first enrolment returns


def of_type(kind: type[R], records: list[Record]) -> list[R]:
    """Returns the records of one type, in order."""
    return [record for record in records if isinstance(record, kind)]


def is_result(record: Record) -> bool:
    """Whether the record ends an enrolment or a verification."""
    return isinstance(record, (messages.Enrolment, Verdict))


def canonical_name(name: str) -> str:
    """Returns the one spelling of names that look the same: composed, and with no stray spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def check_name(name: str) -> str:
    """Returns a user's name unchanged, or raises InputError if a device cannot store it."""
    limit = messages.NAME_SIZE - 1
    if not name.strip() or not name.isprintable() or len(name.encode()) > limit:
        raise InputError(f"A user's name must be printable text of 1 to {limit} bytes.")
    return name


def enrol_request(name: str, *, add: bool) -> Request:
    """Returns a request to enrol a user afresh, or to add a visit of theirs."""
    return messages.AddVisit(check_name(name)) if add else messages.Enrol(check_name(name))


def verify_request(name: str | None) -> messages.Verify:
    """Returns a request to verify against one user, or against all users for None."""
    return messages.Verify("" if name is None else check_name(name))


class ProtocolClient:
    """Sends commands to a device, and raises a HeartlockError for each refusal.

    The methods that take samples need a bench build. `Wearable` has their counterparts.
    """

    def __init__(self, transport: Transport, name: str) -> None:
        self.name = name
        self.session = Session(transport, name)
        # Gets a new recovery key as soon as it arrives. The key takes effect, and a first enrolment
        # locks the device, only after this has returned.
        self.on_key: Callable[[bytes], None] = lambda _key: None
        device = self.info().device
        self.samples_per_request = device.samples_max
        self.serial = device.serial

    def info(self) -> Info:
        """Reads the device's state, which works even while the device is locked."""
        records = self.ask(Command.INFO)
        return Info(
            self.only(messages.Device, records),
            of_type(messages.Model, records),
            of_type(messages.User, records),
            self.only(messages.Lock, records),
            self.only(messages.Settings, records),
            self.only(messages.Clock, records),
            self.only(messages.Reset, records),
            next(iter(of_type(messages.Sensor, records)), None),
        )

    def user_name(self, typed: str) -> str:
        """Returns the stored user's name that looks like this one, or else its canonical form.

        Release 0.1.0 stored names as they were typed, so a device may hold two that look the same.
        """
        stored = [user.name for user in self.info().users]
        canonical = canonical_name(typed)
        alike = (name for name in stored if canonical_name(name) == canonical)
        return typed if typed in stored else check_name(next(alike, canonical))

    def settle(self) -> Info:
        """Waits for pending flash writes and erases to finish, then returns the state."""
        for _ in range(_BUSY_REPLIES_MAX):
            info = self.info()
            if not info.device.is_busy:
                return info
            self.session.pause(_SETTLE_PAUSE)
        raise self._stays_busy()

    def run(
        self,
        job: Request,
        samples: Samples,
        progress: Callable[[int], None] | None = None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Iterator[Record]:
        """Starts a job, streams `samples` to it, and yields its records until it ends.

        `progress` is called with the number of samples consumed so far.
        """
        position = 0
        for record in self.run_with_progress(job, samples, should_stop):
            if not isinstance(record, messages.Progress):
                yield record
            elif progress:
                position += record.taken
                progress(position)

    def run_with_progress(
        self,
        job: Request,
        samples: Samples,
        should_stop: Callable[[], bool] = lambda: False,
        piece_size: int | None = None,
        presses: Sequence[int] = (),
    ) -> Iterator[Record]:
        """Like `run`, but each request's records end with one Progress record.

        `piece_size` limits the samples in one request. `presses` are the sample indices at which
        the button is pressed.
        """
        self.request(job)
        size = min(piece_size or self.samples_per_request, self.samples_per_request)
        position, has_result = 0, False
        pending = sorted(presses)
        while position < len(samples) and not has_result and not should_stop():
            if pending and pending[0] <= position:
                del pending[0]
                yield from self.ask(Command.PRESS)
                continue
            piece = samples[position : min([position + size, *pending[:1]])]
            taken = 0
            for record in self.ask(Command.SAMPLES, piece.astype(_SAMPLE, copy=False).tobytes()):
                if isinstance(record, messages.Progress):
                    taken += record.taken
                else:
                    has_result |= is_result(record)
                    yield record
            position += taken
            yield messages.Progress(taken)
        if not has_result:
            yield from self.ask(Command.FINISH)
        self.settle()

    def enrol(self, name: str, samples: Samples, *, add: bool = False) -> Enrolled:
        """Enrols a user from a recording or, with `add`, adds it to their visits."""
        return self.enrol_from_start(name, samples, add=add)[0]

    def enrol_from_start(
        self, name: str, samples: Samples, *, add: bool = False
    ) -> tuple[Enrolled, int]:
        """Enrols a user, and also returns the number of samples consumed.

        The device buffers a limited length of signal, so a failed attempt is repeated on the
        samples that follow.
        """
        job = enrol_request(name, add=add)
        used = 0
        while True:
            positions = [0]
            result = self.enrolled(list(self.run(job, samples[used:], positions.append)))
            used += positions[-1]
            if result.outcome == Outcome.ACCEPTED or used == len(samples):
                return result, used

    def enrolled(self, records: list[Record]) -> Enrolled:
        """Extracts the result from an enrolment job's records."""
        result = self.only(messages.Enrolment, records)
        key = next((record.key for record in of_type(messages.Key, records)), None)
        return Enrolled(result.outcome, result.beats, key)

    def verify(self, samples: Samples, name: str | None = None) -> Verdict:
        """Matches a recording against one user, or against all. A match unlocks the device."""
        return self.only(Verdict, list(self.run(verify_request(name), samples)))

    def unlock(self, key: bytes) -> None:
        """Unlocks the device with its recovery key."""
        self.request(messages.Unlock(key))

    def lock(self) -> None:
        """Locks the device at once."""
        self.ask(Command.LOCK)

    def grant(self) -> None:
        """Allows another person to enrol within the next few minutes."""
        self.ask(Command.GRANT)

    def new_key(self) -> bytes:
        """Replaces the recovery key, and returns the new one."""
        return self.only(messages.Key, self.ask(Command.NEW_KEY)).key

    def configure(self, settings: messages.Settings) -> None:
        """Stores the settings in the device's flash."""
        self.ask(Command.CONFIGURE, settings.pack())

    def set_clock(self, seconds: float | None = None) -> None:
        """Sets the clock to a Unix time, by default this computer's."""
        self.request(messages.SetClock(round(1000 * (time.time() if seconds is None else seconds))))

    def remove(self, name: str) -> None:
        """Removes a user, and waits until their data is erased from flash."""
        self.request(messages.Remove(check_name(name)))
        self._await_erase()

    def erase(self) -> None:
        """Erases all stored data, and waits until that is done. Works while locked."""
        self.ask(Command.ERASE)
        self._await_erase()

    def request(self, request: Request) -> list[Record]:
        """Like `ask`, for a request that names its own command."""
        return self.ask(request.COMMAND, request.pack())

    def ask(self, command: Command, payload: bytes = b"") -> list[Record]:
        """Sends a command, repeats it while the device is busy, and returns all its records."""
        records = []
        for _ in range(_BUSY_REPLIES_MAX):
            reply = self.session.exchange(command, payload)
            records += reply.records
            for record in of_type(messages.Key, reply.records):
                self.on_key(record.key)
            if reply.status == Status.OK:
                return records
            if reply.status != Status.BUSY:
                raise self._refusal(command, reply.status)
        raise self._stays_busy()

    def only(self, kind: type[R], records: list[Record]) -> R:
        """Returns the record of this type. Raises DeviceError unless there is exactly one."""
        found = of_type(kind, records)
        if len(found) != 1:
            raise DeviceError(f"{self.name} sent an incomplete reply. Upload the firmware again.")
        return found[0]

    def sensor_error(self, sensor: messages.Sensor) -> HeartlockError:
        """Returns the error to raise for a front end that gives no signal."""
        error = SignalError if sensor.state == SensorState.LEAD_OFF else DeviceError
        return error(f"The {advice.about_sensor(sensor)}")

    def _await_erase(self) -> None:
        if self.settle().device.store_status != Status.OK:
            raise DeviceError(f"{self.name} could not erase its flash, and stays locked.")

    def _stays_busy(self) -> DeviceError:
        return DeviceError(f"{self.name} stays busy. Reset it and try again.")

    def _is_built_without_authentication(self) -> bool:
        info = self.info()
        return any(model.task == Task.DETECTION for model in info.models) and not info.authenticates

    def _refusal(self, command: Command, status: int) -> HeartlockError:
        if status == Status.MUST_WAIT:
            return LockedError(advice.how_to_unlock(self.info().lock))
        if status == Status.LOCKED:
            info = self.info()
            about = advice.about_lock(info.lock, by_key_alone=not info.authenticates)
            return LockedError(f"{self.name} is {about}")
        if status in (Status.NO_MODEL, Status.NO_USERS) and self._is_built_without_authentication():
            return InputError(f"{self.name} {advice.WITHOUT_AUTHENTICATION}")
        if status == Status.NO_SIGNAL and (sensor := self.info().sensor):
            return self.sensor_error(sensor)
        unknown = (DeviceError, f"refused {command.name} with status {status}")
        error, reason = _REFUSALS.get(status, unknown)
        return error(f"{self.name} {reason}.")
