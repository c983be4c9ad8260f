"""Every message of the wire protocol. The firmware's messages.h is generated from this file.

To stay compatible, add fields only at the end of a message, and never reuse a number.
"""

import struct
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from enum import IntEnum
from functools import cache
from typing import Annotated, ClassVar, Self, get_type_hints

VERSION = 1
REPLY_FLAG = 0x80
PAYLOAD_MAX = 1000
NAME_SIZE = 32
KEY_SIZE = 16
SIGNAL_SAMPLES_MAX = 50
LOCK_AFTER_S_MIN = 10

# Zero bytes after each request. They push its tail out of a receive DMA buffer of up to this size.
TRAILER_SIZE = 64

U8 = Annotated[int, "B"]
U16 = Annotated[int, "H"]
I16 = Annotated[int, "h"]
U32 = Annotated[int, "I"]
I32 = Annotated[int, "i"]
U64 = Annotated[int, "Q"]
Label = Annotated[str, "16s"]
Name = Annotated[str, f"{NAME_SIZE}s"]
KeyBytes = Annotated[bytes, f"{KEY_SIZE}s"]
SampleBytes = Annotated[bytes, f"{4 * SIGNAL_SAMPLES_MAX}s"]

# The integers that stand for 1.0 in a heart rate, in milliseconds, and in a distance or a score.
BPM_ONE = 16
MILLISECOND_ONE = 16
COSINE_ONE = 1 << 14

# The values of gamma, and the quarters that the firmware counts them in.
GAMMA_QUARTERS = {0.25: 1, 0.5: 2, 1.0: 4, 2.0: 8}


class Command(IntEnum):
    HELLO = 1
    INFO = 2
    MONITOR = 3
    ENROL = 4
    VERIFY = 5
    SAMPLES = 6
    FINISH = 7
    WATCH = 8
    LIVE = 9
    POLL = 10
    UNLOCK = 11
    LOCK = 12
    GRANT = 13
    REMOVE = 14
    NEW_KEY = 15
    CONFIGURE = 16
    SET_CLOCK = 17
    COUNTS = 18
    EPISODE = 19
    STRIP = 20
    ERASE = 21


class Status(IntEnum):
    OK = 0
    BUSY = 1
    WRONG_VERSION = 2
    OUT_OF_SEQUENCE = 3
    UNKNOWN_COMMAND = 4
    MALFORMED = 5
    NO_JOB = 6
    NO_MODEL = 7
    NO_SUCH_USER = 8
    USERS_FULL = 9
    STORE_NEWER = 10
    FLASH_FAULT = 11
    NO_USERS = 12
    LOCKED = 13
    MUST_WAIT = 14
    WRONG_KEY = 15
    STORE_UNREADABLE = 16
    STORE_OF_WEARABLE = 17
    NO_SUCH_EPISODE = 18
    NO_SIGNAL = 19
    NO_RANDOMNESS = 20


class Tag(IntEnum):
    """What a record in a reply holds."""

    DEVICE = 1
    MODEL = 2
    USER = 3
    PROGRESS = 4
    BEAT = 5
    RHYTHM_ALARM = 6
    SHAPE_ANOMALY = 7
    ENROLMENT = 8
    VERDICT = 9
    QUALITY = 10
    EPISODE = 11
    SUMMARY = 12
    WEARER = 13
    LOCK = 14
    SETTINGS = 15
    CLOCK = 16
    SENSOR = 17
    RESET = 18
    KEY = 19
    SIGNAL = 20
    STORED_EPISODE = 21
    COUNTS = 22
    DROPPED = 23


class Outcome(IntEnum):
    """The values of the core's hl_outcome."""

    ACCEPTED = 0
    REJECTED = 1
    UNDECIDED = 2


class WearerState(IntEnum):
    RECOGNISED = 0
    STRANGER = 1
    LOST = 2


class QualityState(IntEnum):
    """The values of the core's hl_quality."""

    GOOD = 0
    NOISY = 1
    UNREADABLE = 2


class EpisodeKind(IntEnum):
    """The values of the core's hl_episode_kind."""

    AF = 0
    PAUSE = 1
    BRADYCARDIA = 2
    TACHYCARDIA = 3
    VENTRICULAR_RUN = 4
    BIGEMINY = 5


# A stored episode has one of the kinds above, or this one.
SHAPE_ANOMALY_KIND = 128

# The length of a stored episode whose end the device has not seen.
LENGTH_UNKNOWN = 0xFFFFFFFF


class LockState(IntEnum):
    """Why the device is locked or, from NOBODY_ENROLLED on, why it is not."""

    RESET = 0
    ENROLLED = 1
    ATTEMPTED = 2
    LEAD_OFF = 3
    MISMATCH = 4
    TIMED_OUT = 5
    ASKED = 6
    ERASING = 7
    UNREADABLE = 8
    NOBODY_ENROLLED = 128
    MATCHED = 129
    KEYED = 130


class SensorState(IntEnum):
    STARTING = 0
    RUNNING = 1
    LEAD_OFF = 2
    MISSING = 3
    WRONG_CHIP = 4
    FAILED_SELF_TEST = 5
    STUCK = 6


class ResetCause(IntEnum):
    POWER = 0
    REQUEST = 1
    WATCHDOG = 2
    FAULT = 3
    LOCKUP = 4


@dataclass(frozen=True)
class Message:
    """Little-endian fields without padding. Text is UTF-8, filled up with zeros."""

    @classmethod
    def field_formats(cls) -> dict[str, str]:
        hints = get_type_hints(cls, include_extras=True)
        return {name: hint.__metadata__[0] for name, hint in hints.items() if name.islower()}

    @classmethod
    @cache
    def field_types(cls) -> dict[str, type]:
        return {name: kind for name, kind in get_type_hints(cls).items() if name.islower()}

    @classmethod
    @cache
    def layout(cls) -> struct.Struct:
        return struct.Struct("<" + "".join(cls.field_formats().values()))

    def pack(self) -> bytes:
        values = [value.encode() if isinstance(value, str) else value for value in astuple(self)]
        return self.layout().pack(*values)

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        """Bytes past the known fields come from a later release, and are ignored."""
        values = zip(cls.field_types().values(), cls.layout().unpack_from(data), strict=True)
        return cls(*(_text(value) if kind is str else value for kind, value in values))


def _text(field: bytes) -> str:
    return field.split(b"\0")[0].decode(errors="replace")


@dataclass(frozen=True)
class Header(Message):
    """Starts every frame, in every version."""

    version: U8
    command: U8
    sequence: U16


@dataclass(frozen=True)
class Request(Message):
    COMMAND: ClassVar[Command]


@dataclass(frozen=True)
class Hello(Request):
    """Opens a session and drops any job."""

    COMMAND = Command.HELLO
    nonce: U32


@dataclass(frozen=True)
class MonitorSettings(Message):
    """The core's hl_settings."""

    rhythm_threshold: U8 = 96
    gamma: U8 = 2
    pause_ms: U16 = 3000
    bradycardia_bpm: U8 = 50
    tachycardia_bpm: U8 = 120
    run_beats: U8 = 3
    bigeminy_cycles: U8 = 3


@dataclass(frozen=True)
class Monitor(MonitorSettings, Request):
    """Starts a job that reports beats and alarms, and stores episodes."""

    COMMAND = Command.MONITOR


@dataclass(frozen=True)
class Watch(Monitor):
    """Monitors, verifies the wearer once, and from then on checks that they are still there."""

    COMMAND = Command.WATCH


@dataclass(frozen=True)
class Enrol(Request):
    """Starts a job that enrols a user."""

    COMMAND = Command.ENROL
    name: Name


@dataclass(frozen=True)
class Verify(Request):
    """Starts a job that matches against one user, or against all if the name is empty."""

    COMMAND = Command.VERIFY
    name: Name


@dataclass(frozen=True)
class Unlock(Request):
    """Unlocks with the recovery key."""

    COMMAND = Command.UNLOCK
    key: KeyBytes


@dataclass(frozen=True)
class Remove(Request):
    """Removes a user, and destroys their signal."""

    COMMAND = Command.REMOVE
    name: Name


@dataclass(frozen=True)
class SetClock(Request):
    """Sets the clock, in milliseconds since 1970."""

    COMMAND = Command.SET_CLOCK
    clock_ms: U64


@dataclass(frozen=True)
class FindEpisode(Request):
    """Asks for the newest stored episode that is no newer than this number."""

    COMMAND = Command.EPISODE
    number: U32


@dataclass(frozen=True)
class ReadStrip(Request):
    """Asks for an episode's samples and beats, from this place in its strip on."""

    COMMAND = Command.STRIP
    number: U32
    time: U32


@dataclass(frozen=True)
class Record(Message):
    TAG: ClassVar[Tag]


@dataclass(frozen=True)
class Device(Record):
    """What the device is."""

    TAG = Tag.DEVICE
    board: Label
    firmware: Label
    samples_max: U16
    users_max: U8
    store_status: U8
    is_busy: U8


@dataclass(frozen=True)
class Model(Record):
    """A model in use."""

    TAG = Tag.MODEL
    name: Label
    hash: U32
    size: U32
    task: U8


@dataclass(frozen=True)
class User(Record):
    """An enrolled user."""

    TAG = Tag.USER
    name: Name
    beats: U8


@dataclass(frozen=True)
class Progress(Record):
    """How many of a request's samples were taken; the host sends the rest again."""

    TAG = Tag.PROGRESS
    taken: U16


@dataclass(frozen=True)
class Beat(Record):
    """A heartbeat."""

    TAG = Tag.BEAT
    time: U32
    interval: U16
    label: U8


@dataclass(frozen=True)
class RhythmAlarm(Record):
    """A sudden change of heart rate."""

    TAG = Tag.RHYTHM_ALARM
    time: U32
    spread: U16


@dataclass(frozen=True)
class ShapeAnomaly(Record):
    """A window of 30 beats with an odd one in it."""

    TAG = Tag.SHAPE_ANOMALY
    time: U32
    start: U32
    end: U32
    distance: U16
    beats: U8


@dataclass(frozen=True)
class Enrolment(Record):
    """Ends an enrolment. If it is accepted, the user is already in flash."""

    TAG = Tag.ENROLMENT
    time: U32
    outcome: U8
    beats: U8


@dataclass(frozen=True)
class Verdict(Record):
    """Ends a verification. The name is that of the user who was accepted."""

    TAG = Tag.VERDICT
    time: U32
    outcome: U8
    beats: U8
    score: I16
    threshold: I16
    name: Name


@dataclass(frozen=True)
class Quality(Record):
    """The state of the signal from this time on."""

    TAG = Tag.QUALITY
    time: U32
    state: U8


@dataclass(frozen=True)
class Episode(Record):
    """An arrhythmia that has ended."""

    TAG = Tag.EPISODE
    start: U32
    end: U32
    kind: U8


@dataclass(frozen=True)
class Summary(Record):
    """Ends monitoring. In sixteenths of a bpm and of a millisecond."""

    TAG = Tag.SUMMARY
    heart_rate: U16
    sdnn: U16
    rmssd: U16
    normal_intervals: U32


@dataclass(frozen=True)
class Wearer(Record):
    """Who is wearing the device from this time on. A stranger has no name."""

    TAG = Tag.WEARER
    time: U32
    state: U8
    name: Name


@dataclass(frozen=True)
class Lock(Record):
    """The lock. The name is that of the user who matched; the rest is time that is left."""

    TAG = Tag.LOCK
    state: U8
    failed_attempts: U8
    wait_ms: U32
    open_ms: U32
    grant_ms: U32
    name: Name

    @property
    def is_locked(self) -> bool:
        return self.state < LockState.NOBODY_ENROLLED


@dataclass(frozen=True)
class Settings(MonitorSettings, Record):
    """The stored settings. They are also what CONFIGURE takes."""

    TAG = Tag.SETTINGS
    lock_after_s: U16 = 300


@dataclass(frozen=True)
class Clock(Record):
    """Milliseconds since 1970, or 0 if the clock is not set; and since the last reset."""

    TAG = Tag.CLOCK
    clock_ms: U64
    uptime_ms: U64


@dataclass(frozen=True)
class Sensor(Record):
    """A wearable's front end. A bench build has none."""

    TAG = Tag.SENSOR
    name: Label
    state: U8
    lost_samples: U32


@dataclass(frozen=True)
class Reset(Record):
    """The last reset and, after a fault, the processor's registers."""

    TAG = Tag.RESET
    cause: U8
    pc: U32
    lr: U32
    fault_status: U32
    fault_address: U32


@dataclass(frozen=True)
class Key(Record):
    """A new recovery key. The device keeps only its hash."""

    TAG = Tag.KEY
    key: KeyBytes


@dataclass(frozen=True)
class Signal(Record):
    """Samples and marks as i32, of which the first `count` are in use."""

    TAG = Tag.SIGNAL
    time: U32
    count: U8
    samples: SampleBytes


@dataclass(frozen=True)
class StoredEpisode(Record):
    """An episode in flash. The two times in milliseconds are those of its onset."""

    TAG = Tag.STORED_EPISODE
    number: U32
    kind: U8
    clock_ms: U64
    uptime_ms: U64
    length: U32
    lead_in: I32
    strip_length: U32


@dataclass(frozen=True)
class Counts(Record):
    """How many episodes were stored since the last erase, which is the newest one's number."""

    TAG = Tag.COUNTS
    stored: U32


@dataclass(frozen=True)
class Dropped(Record):
    """How many episodes of a kind were seen but not stored."""

    TAG = Tag.DROPPED
    kind: U8
    count: U32


RECORD_TYPES = {kind.TAG.value: kind for kind in Record.__subclasses__()}
_RECORD_PREFIX = struct.Struct("BB")


def unpack_records(data: bytes) -> Iterator[Record]:
    """Reads tag, size, fields; again and again. Unknown tags are skipped."""
    position = 0
    while position < len(data):
        tag, size = _RECORD_PREFIX.unpack_from(data, position)
        position += _RECORD_PREFIX.size
        if tag in RECORD_TYPES:
            yield RECORD_TYPES[tag].unpack(data[position : position + size])
        position += size
