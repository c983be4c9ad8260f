"""Every message of the wire protocol. The firmware's messages.h is generated from this file.

To stay compatible, add fields only at the end of a message, and never reuse a number.
The docstrings become the C header's comments, so they use the C names.
"""

import struct
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from enum import IntEnum
from functools import cache
from typing import Annotated, ClassVar, Self, get_type_hints

VERSION = 1
"""The protocol's version, in every frame's header."""
REVISION = 1
"""The additions that a host understands, which it states in HELLO. docs/protocol.md lists them."""
REPLY_FLAG = 0x80
"""Set in the command byte of a reply."""
PAYLOAD_MAX = 1000
"""The most bytes that may follow a frame's header."""
NAME_SIZE = 32
"""Bytes in a user's name, including at least one final zero."""
KEY_SIZE = 16
"""Bytes in a recovery key."""
VISITS_MAX = 3
"""The most visits that one user may enrol."""
SERIAL_SIZE_MAX = 12
"""The most bytes in a chip's serial number."""
SIGNAL_SAMPLES_MAX = 50
"""The most samples in one SIGNAL record."""
LOCK_AFTER_S_DEFAULT = 300
"""The default idle time before the device locks, in seconds."""
LOCK_AFTER_S_MIN = 10
"""The shortest idle time that may be set, in seconds."""

TRAILER_SIZE = 64
"""Zero bytes after each request, which flush a receive DMA buffer of up to this size."""

U8 = Annotated[int, "B"]
"""An unsigned 8-bit field. Each of these types carries its `struct` format."""
U16 = Annotated[int, "H"]
I16 = Annotated[int, "h"]
U32 = Annotated[int, "I"]
I32 = Annotated[int, "i"]
U64 = Annotated[int, "Q"]
Label = Annotated[str, "16s"]
"""A board's, model's or sensor's name, or a version."""
Name = Annotated[str, f"{NAME_SIZE}s"]
"""A user's name."""
KeyBytes = Annotated[bytes, f"{KEY_SIZE}s"]
"""A recovery key."""
SerialBytes = Annotated[bytes, f"{SERIAL_SIZE_MAX}s"]
"""A chip's serial number."""
SampleBytes = Annotated[bytes, f"{4 * SIGNAL_SAMPLES_MAX}s"]
"""Samples as little-endian i32."""

BPM_ONE = 16
"""The integer that stands for 1 bpm."""
TREND_BPM_ONE = 4
"""The integer that stands for 1 bpm in the trend."""
MILLISECOND_ONE = 16
"""The integer that stands for 1 ms of heart rate variability."""
COSINE_ONE = 1 << 14
"""The integer that stands for 1.0 in a distance or a score (Q14)."""

GAMMA_QUARTERS = {0.25: 1, 0.5: 2, 1.0: 4, 2.0: 8}
"""The allowed values of gamma, and each in the quarters that the firmware counts."""


class Command(IntEnum):
    """What a request asks for. docs/protocol.md gives the payloads and the replies."""

    HELLO = 1
    """Opens a session."""
    INFO = 2
    """Describes the device."""
    MONITOR = 3
    """Bench build: starts a monitoring job."""
    ENROL = 4
    """Starts an enrolment job."""
    VERIFY = 5
    """Starts a verification job."""
    SAMPLES = 6
    """Bench build: gives the job samples, as i32 microvolts."""
    FINISH = 7
    """Ends the job."""
    WATCH = 8
    """Bench build: monitors, with continuous authentication."""
    LIVE = 9
    """Wearable: starts a job that sends the live signal and its events."""
    POLL = 10
    """Wearable: fetches the job's output, and keeps the job alive."""
    UNLOCK = 11
    """Unlocks with the recovery key."""
    LOCK = 12
    """Locks, and cancels any grant."""
    GRANT = 13
    """Lets one new user enrol within five minutes."""
    REMOVE = 14
    """Removes a user."""
    NEW_KEY = 15
    """Replaces the recovery key."""
    CONFIGURE = 16
    """Stores new settings."""
    SET_CLOCK = 17
    """Sets the wall clock."""
    COUNTS = 18
    """Asks how many episodes were stored and dropped."""
    EPISODE = 19
    """Asks for a stored episode."""
    STRIP = 20
    """Asks for a stored episode's samples and beats."""
    ERASE = 21
    """Destroys all users, episodes and settings."""
    DIARY = 22
    """Asks for part of the diary."""
    SAVE = 23
    """Writes the diary's unsaved minutes to flash."""
    PRESS = 24
    """Bench build: presses the button, at the monitoring job's latest sample."""
    ADD_VISIT = 25
    """Starts an enrolment job that adds to a user's template."""


class Status(IntEnum):
    """The result of a request, and of every call in the app that can fail."""

    OK = 0
    """Done."""
    BUSY = 1
    """Flash work or a template's rebuild comes first. Ask again."""
    WRONG_VERSION = 2
    """The request is of another protocol version."""
    OUT_OF_SEQUENCE = 3
    """There is no session, or the sequence number is wrong."""
    UNKNOWN_COMMAND = 4
    """This build has no such command."""
    MALFORMED = 5
    """The payload is too short, or holds an invalid value."""
    NO_JOB = 6
    """No job is running."""
    NO_MODEL = 7
    """A model that the command needs did not load."""
    NO_SUCH_USER = 8
    """No user has that name."""
    USERS_FULL = 9
    """There is no room for another user."""
    STORE_NEWER = 10
    """The flash holds a later format, which is left alone."""
    FLASH_FAULT = 11
    """No working flash is left to write to."""
    NO_USERS = 12
    """Nobody has enrolled."""
    LOCKED = 13
    """The device must be unlocked first."""
    MUST_WAIT = 14
    """The delay after failed attempts has not passed."""
    WRONG_KEY = 15
    """That is not the recovery key."""
    STORE_UNREADABLE = 16
    """The user store is corrupted."""
    STORE_OF_WEARABLE = 17
    """A bench build refuses a wearable's flash."""
    NO_SUCH_EPISODE = 18
    """No stored episode has that number."""
    NO_SIGNAL = 19
    """The front end is not delivering an ECG."""
    NO_RANDOMNESS = 20
    """The random number generator failed."""
    VISITS_FULL = 21
    """The user has as many visits as they may."""


class Tag(IntEnum):
    """What a record in a reply holds. Each tag names the message that describes its fields."""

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
    ONSET = 24
    DIARY_SESSION = 25
    TREND_BIN = 26
    PRESS = 27
    LOGGED_EPISODE = 28
    KIND_TOTAL = 29
    WORST_EPISODE = 30
    DIARY_POSITION = 31
    WINDOW = 32


class Outcome(IntEnum):
    """How an enrolment or a verification ended. The values are those of the core's hl_outcome."""

    ACCEPTED = 0
    """The user was enrolled, or the wearer matched."""
    REJECTED = 1
    """The wearer matched no user."""
    UNDECIDED = 2
    """There were too few valid beats."""


class WearerState(IntEnum):
    """What continuous authentication has found."""

    RECOGNISED = 0
    """The wearer matched a user."""
    STRANGER = 1
    """The wearer matched no user."""
    LOST = 2
    """The recognised user no longer matches."""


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
    VF = 6
    SVT = 7


SHAPE_ANOMALY_KIND = 128
"""The kind of a stored shape anomaly. Other stored episodes have the core's kinds."""

BUTTON_KIND = 129
"""The kind of the strip that a press of the button stores."""

LENGTH_UNKNOWN = 0xFFFFFFFF
"""The length of a stored episode whose end the device has not seen."""


NEW_STREAM = 128
"""The cause of a bench build's session. A wearable's has the cause of its reset."""


class DiaryPart(IntEnum):
    """One of the diary's two logs."""

    TREND = 0
    """The trend, and the presses of the button."""
    EPISODES = 1
    """The episode log, and each kind's totals and worst."""


class Ending(IntEnum):
    """Whether a logged episode's length is final."""

    ENDED = 0
    """The monitor saw its end."""
    UNDER_WAY = 1
    """It is still going on."""
    INTERRUPTED = 2
    """Its session ended first, so it may have been longer."""


class Measure(IntEnum):
    """What makes an episode the worst of its kind."""

    LENGTH = 0
    """It is the longest."""
    HEART_RATE = 1
    """It is the slowest bradycardia, or the fastest tachycardia."""


class LockState(IntEnum):
    """Why the device is locked (below 128) or unlocked (from 128)."""

    RESET = 0
    """Locked since the last reset."""
    ENROLLED = 1
    """Locked by the first enrolment."""
    ATTEMPTED = 2
    """Locked by a verification that has not succeeded."""
    LEAD_OFF = 3
    """Locked because an electrode came off."""
    MISMATCH = 4
    """Locked because the wearer stopped matching."""
    TIMED_OUT = 5
    """Locked after being idle."""
    ASKED = 6
    """Locked by the host."""
    ERASING = 7
    """Locked until an erase has finished."""
    UNREADABLE = 8
    """Locked because the store cannot be used."""
    NOBODY_ENROLLED = 128
    """Unlocked, because there are no users."""
    MATCHED = 129
    """Unlocked by the wearer's ECG."""
    KEYED = 130
    """Unlocked by the recovery key."""


class SensorState(IntEnum):
    """The state of a wearable's front end."""

    STARTING = 0
    """Powering up, or running its self-test."""
    RUNNING = 1
    """Delivering an ECG."""
    LEAD_OFF = 2
    """Running, but an electrode is off."""
    MISSING = 3
    """No chip answers."""
    WRONG_CHIP = 4
    """A chip answers with another ID."""
    FAILED_SELF_TEST = 5
    """Its registers or its test signal were wrong."""
    STUCK = 6
    """Samples stopped, lost their framing or never change."""


class ResetCause(IntEnum):
    """Why the processor last reset."""

    POWER = 0
    """Power came on."""
    REQUEST = 1
    """The reset pin, a debugger or software asked for it."""
    WATCHDOG = 2
    """The watchdog expired."""
    FAULT = 3
    """The fault handler ran."""
    LOCKUP = 4
    """The processor locked up."""


@dataclass(frozen=True)
class Message:
    """Little-endian fields without padding. Text is UTF-8, filled up with zeros."""

    SHORTEST: ClassVar[int | None] = None
    """The bytes that the first release sent, if fields have been added since."""

    @classmethod
    def field_formats(cls) -> dict[str, str]:
        """Each field's `struct` format, in wire order."""
        hints = get_type_hints(cls, include_extras=True)
        return {name: hint.__metadata__[0] for name, hint in hints.items() if name.islower()}

    @classmethod
    @cache
    def field_types(cls) -> dict[str, type]:
        """Each field's Python type, in wire order."""
        return {name: kind for name, kind in get_type_hints(cls).items() if name.islower()}

    @classmethod
    @cache
    def layout(cls) -> struct.Struct:
        """The whole message as a `struct`."""
        return struct.Struct("<" + "".join(cls.field_formats().values()))

    def pack(self) -> bytes:
        """The message's bytes on the wire."""
        values = [value.encode() if isinstance(value, str) else value for value in astuple(self)]
        return self.layout().pack(*values)

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        """Reads a message. A later release's fields are ignored, and absent fields are 0."""
        if cls.SHORTEST is not None and len(data) >= cls.SHORTEST:
            data = data.ljust(cls.layout().size, b"\0")
        values = zip(cls.field_types().values(), cls.layout().unpack_from(data), strict=True)
        return cls(*(_text(value) if kind is str else value for kind, value in values))


def _text(field: bytes) -> str:
    return field.split(b"\0")[0].decode(errors="replace")


@dataclass(frozen=True)
class Header(Message):
    """Starts every frame, in every version."""

    version: U8
    """The sender's protocol version."""
    command: U8
    """An hl_command, with HL_REPLY_FLAG in a reply."""
    sequence: U16
    """Rises by 1 with each request, and wraps. A reply repeats it."""


@dataclass(frozen=True)
class Request(Message):
    """A request's payload. `COMMAND` is the command that carries it."""

    COMMAND: ClassVar[Command]


@dataclass(frozen=True)
class Hello(Request):
    """Opens a session and drops any job."""

    COMMAND = Command.HELLO
    nonce: U32
    """Random, to tell a new session from a repeated request."""
    revision: U8 = REVISION
    """The host's HL_PROTOCOL_REVISION; 0 if left off."""


@dataclass(frozen=True)
class MonitorSettings(Message):
    """The core's hl_settings."""

    rhythm_threshold: U8 = 96
    """The spread of heart rate that raises the alarm, in 1/16 bpm."""
    gamma: U8 = 2
    """Standard deviations that make a beat an outlier, in quarters."""
    pause_ms: U16 = 3000
    """The shortest RR interval that is a pause."""
    bradycardia_bpm: U8 = 50
    """Slower than this is bradycardia; 0 for never."""
    tachycardia_bpm: U8 = 120
    """Faster than this is tachycardia."""
    run_beats: U8 = 3
    """Ventricular beats in a row that make a run."""
    bigeminy_cycles: U8 = 3
    """Alternating ventricular beats that make bigeminy."""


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
    """The new user. An existing user of this name is replaced."""


@dataclass(frozen=True)
class AddVisit(Request):
    """Starts a job that enrols a further visit of a user."""

    COMMAND = Command.ADD_VISIT
    name: Name
    """The user, who keeps their earlier visits."""


@dataclass(frozen=True)
class Verify(Request):
    """Starts a job that matches the wearer against the users."""

    COMMAND = Command.VERIFY
    name: Name
    """The one user to match, or empty for any."""


@dataclass(frozen=True)
class Unlock(Request):
    """Unlocks with the recovery key."""

    COMMAND = Command.UNLOCK
    key: KeyBytes
    """The key, as the device gave it."""


@dataclass(frozen=True)
class Remove(Request):
    """Removes a user, and destroys their signal."""

    COMMAND = Command.REMOVE
    name: Name
    """The user to remove."""


@dataclass(frozen=True)
class SetClock(Request):
    """Sets the wall clock."""

    COMMAND = Command.SET_CLOCK
    clock_ms: U64
    """Milliseconds since 1970, UTC."""


@dataclass(frozen=True)
class FindEpisode(Request):
    """Asks for the newest stored episode up to a given number."""

    COMMAND = Command.EPISODE
    number: U32
    """The highest episode number to consider."""


@dataclass(frozen=True)
class ReadStrip(Request):
    """Asks for part of a stored episode's strip: its samples and beats."""

    COMMAND = Command.STRIP
    number: U32
    """The episode's number."""
    time: U32
    """The first sample wanted, counted from the start of the strip."""


@dataclass(frozen=True)
class ReadDiary(Request):
    """Asks for the next records of one of the diary's logs."""

    COMMAND = Command.DIARY
    part: U8
    """An hl_diary_part."""
    segment: U32
    """From the last reply's DIARY_POSITION."""
    offset: U32
    """Likewise, or 0 to begin with the oldest record."""


@dataclass(frozen=True)
class Record(Message):
    """One record of a reply, identified by `TAG`. Times count samples at 250 Hz, and wrap."""

    TAG: ClassVar[Tag]


@dataclass(frozen=True)
class Device(Record):
    """The device's identity and limits."""

    TAG = Tag.DEVICE
    SHORTEST = 37
    board: Label
    """The board's name."""
    firmware: Label
    """The firmware's version."""
    samples_max: U16
    """The most samples in one request; 0 on a wearable."""
    users_max: U8
    """The most users that can enrol."""
    store_status: U8
    """An hl_app_status: OK, or why the store cannot be used."""
    is_busy: U8
    """1 while there is flash to write or erase."""
    serial_size: U8
    """The bytes of `serial_bytes` in use."""
    serial_bytes: SerialBytes
    """The chip's serial number, little-endian; all zeros for none."""

    @property
    def serial(self) -> str | None:
        """The serial number in hexadecimal, or None if the device has none or is too old to say."""
        used = self.serial_bytes[: self.serial_size]
        return used[::-1].hex().upper() if any(used) else None


@dataclass(frozen=True)
class Model(Record):
    """A model in use."""

    TAG = Tag.MODEL
    name: Label
    """The name in the model's blob."""
    hash: U32
    """The blob's hash."""
    size: U32
    """The blob's size, in bytes."""
    task: U8
    """An hl_task."""


@dataclass(frozen=True)
class User(Record):
    """An enrolled user."""

    TAG = Tag.USER
    SHORTEST = NAME_SIZE + 1
    name: Name
    """The user's name."""
    beats: U8
    """How many beats their template averages."""
    visits: U8 = 1
    """How many enrolments those are from; 0 from the first release, which kept one."""


@dataclass(frozen=True)
class Progress(Record):
    """How much of a SAMPLES request was taken. The host sends the rest again."""

    TAG = Tag.PROGRESS
    taken: U16
    """In samples."""


@dataclass(frozen=True)
class Beat(Record):
    """A heartbeat."""

    TAG = Tag.BEAT
    time: U32
    """The R peak, in samples."""
    interval: U16
    """Samples since the last beat; 0 if unknown."""
    label: U8
    """An hl_beat_class, which is an ASCII letter."""


@dataclass(frozen=True)
class RhythmAlarm(Record):
    """A sudden change of heart rate."""

    TAG = Tag.RHYTHM_ALARM
    time: U32
    """The R peak that raised the alarm, in samples."""
    spread: U16
    """Standard deviation of the last three heart rates, in 1/16 bpm."""


@dataclass(frozen=True)
class ShapeAnomaly(Record):
    """A window of 30 beats in which some have an outlying shape."""

    TAG = Tag.SHAPE_ANOMALY
    time: U32
    """The R peak of the most outlying beat, in samples."""
    start: U32
    """The window's first R peak, in samples."""
    end: U32
    """The window's last R peak, in samples."""
    distance: U16
    """That beat's cosine distance from the window's mean, Q14."""
    beats: U8
    """How many of the 30 are outliers."""


@dataclass(frozen=True)
class Window(Record):
    """A window of the signal, and the class that a window model gives it."""

    TAG = Tag.WINDOW
    start: U32
    """Its first sample."""
    end: U32
    """The sample after its last."""
    name: Label
    """The class with the highest output."""
    score: I16
    """That output, Q8."""
    is_noisy: U8
    """1 unless the signal was good throughout."""


@dataclass(frozen=True)
class Enrolment(Record):
    """Ends an enrolment. If it is accepted, the user is already in flash."""

    TAG = Tag.ENROLMENT
    time: U32
    """The last beat's R peak, in samples; 0 from a wearable."""
    outcome: U8
    """An hl_job_outcome."""
    beats: U8
    """How many valid beats were found."""


@dataclass(frozen=True)
class Verdict(Record):
    """Ends a verification. A wearable leaves all but the outcome and the name 0."""

    TAG = Tag.VERDICT
    time: U32
    """The last beat's R peak, in samples."""
    outcome: U8
    """An hl_job_outcome."""
    beats: U8
    """How many valid beats the decision used."""
    score: I16
    """Cosine similarity to the closest template, Q14."""
    threshold: I16
    """The lowest score that is accepted, Q14."""
    name: Name
    """The accepted user, or empty."""


@dataclass(frozen=True)
class Quality(Record):
    """A change of signal quality."""

    TAG = Tag.QUALITY
    time: U32
    """When the change happened, in samples."""
    state: U8
    """An hl_quality."""


@dataclass(frozen=True)
class Episode(Record):
    """An arrhythmia that has ended."""

    TAG = Tag.EPISODE
    SHORTEST = 9
    start: U32
    """The onset, in samples."""
    end: U32
    """The end, in samples."""
    kind: U8
    """An hl_episode_kind."""
    heart_rate: U16 = 0
    """The mean, in 1/16 bpm; 0 if there is none, as in a pause or VF."""


@dataclass(frozen=True)
class Onset(Record):
    """An arrhythmia that has become certain. Its EPISODE record follows at its end."""

    TAG = Tag.ONSET
    start: U32
    """When the episode began, in samples."""
    time: U32
    """How far the input had come, in samples."""
    kind: U8
    """An hl_episode_kind."""


@dataclass(frozen=True)
class Summary(Record):
    """Heart rate and its variability, at the end of monitoring."""

    TAG = Tag.SUMMARY
    heart_rate: U16
    """The mean, in 1/16 bpm."""
    sdnn: U16
    """Standard deviation of the normal intervals, in 1/16 ms."""
    rmssd: U16
    """Root mean square of their successive differences, in 1/16 ms."""
    normal_intervals: U32
    """How many intervals those two are computed from."""


@dataclass(frozen=True)
class Wearer(Record):
    """A change in who is wearing the device."""

    TAG = Tag.WEARER
    time: U32
    """When the change happened, in samples."""
    state: U8
    """An hl_wearer_state."""
    name: Name
    """The user; empty for a stranger."""


@dataclass(frozen=True)
class Lock(Record):
    """The lock's state and timers."""

    TAG = Tag.LOCK
    state: U8
    """An hl_lock_state."""
    failed_attempts: U8
    """Verifications in a row that have not succeeded."""
    wait_ms: U32
    """Time left before another attempt is allowed."""
    open_ms: U32
    """Time left before the device locks."""
    grant_ms: U32
    """Time left in which a new user may enrol."""
    name: Name
    """The user whose ECG unlocked the device, or empty."""

    @property
    def is_locked(self) -> bool:
        """Whether the state is one of the locked ones."""
        return self.state < LockState.NOBODY_ENROLLED


@dataclass(frozen=True)
class Settings(MonitorSettings, Record):
    """The stored settings. They are also what CONFIGURE takes."""

    TAG = Tag.SETTINGS
    lock_after_s: U16 = LOCK_AFTER_S_DEFAULT
    """The idle time before the device locks."""


@dataclass(frozen=True)
class Clock(Record):
    """The device's two clocks."""

    TAG = Tag.CLOCK
    clock_ms: U64
    """Milliseconds since 1970, or 0 if the clock is not set."""
    uptime_ms: U64
    """Milliseconds since the last reset."""


@dataclass(frozen=True)
class Sensor(Record):
    """A wearable's front end. A bench build has none."""

    TAG = Tag.SENSOR
    name: Label
    """The chip's name."""
    state: U8
    """An hl_sensor_state."""
    lost_samples: U32
    """Samples dropped by a full queue since the reset."""


@dataclass(frozen=True)
class Reset(Record):
    """The last reset. The registers are 0 unless a fault caused it."""

    TAG = Tag.RESET
    cause: U8
    """An hl_reset_cause."""
    pc: U32
    """The program counter at the fault."""
    lr: U32
    """The link register at the fault."""
    fault_status: U32
    """The CFSR register."""
    fault_address: U32
    """The BFAR register."""


@dataclass(frozen=True)
class Key(Record):
    """A new recovery key. The device keeps only its hash."""

    TAG = Tag.KEY
    key: KeyBytes
    """Random bytes."""


@dataclass(frozen=True)
class Signal(Record):
    """A run of consecutive samples."""

    TAG = Tag.SIGNAL
    time: U32
    """The time of the first, in samples."""
    count: U8
    """How many are in use."""
    samples: SampleBytes
    """Little-endian i32: microvolts, or a gap or lead-off mark."""


@dataclass(frozen=True)
class StoredEpisode(Record):
    """An episode in flash. Its strip is the stretch of ECG that is stored with it."""

    TAG = Tag.STORED_EPISODE
    SHORTEST = 33
    number: U32
    """Counts from 1 after an erase."""
    kind: U8
    """An hl_episode_kind, HL_SHAPE_ANOMALY_KIND or HL_BUTTON_KIND."""
    clock_ms: U64
    """The onset, in milliseconds since 1970; 0 if unknown."""
    uptime_ms: U64
    """The onset, in milliseconds since the reset before it."""
    length: U32
    """In samples, or HL_LENGTH_UNKNOWN."""
    lead_in: I32
    """Samples from the strip's start to the onset; may be negative."""
    strip_length: U32
    """In samples."""
    heart_rate: U16 = 0
    """The episode's mean, in 1/16 bpm; 0 if there is none, or the length is unknown."""


@dataclass(frozen=True)
class Counts(Record):
    """How many episodes were stored since the last erase."""

    TAG = Tag.COUNTS
    SHORTEST = 4
    stored: U32
    """The count, which is also the newest episode's number."""
    damaged: U32
    """How many of them are still in flash, but fail a checksum."""


@dataclass(frozen=True)
class Dropped(Record):
    """How many episodes of a kind were seen but not stored."""

    TAG = Tag.DROPPED
    kind: U8
    """An hl_episode_kind, HL_SHAPE_ANOMALY_KIND or HL_BUTTON_KIND."""
    count: U32
    """Since the last erase."""


@dataclass(frozen=True)
class DiarySession(Record):
    """One unbroken run of the monitor. The diary's records belong to the last of these."""

    TAG = Tag.DIARY_SESSION
    number: U32
    """Rises with each session. A repeated number updates its session."""
    strips_before: U32
    """The newest stored episode's number when the session began."""
    reset_clock_ms: U64
    """The clock at uptime 0, in milliseconds since 1970; 0 if unknown."""
    uptime_ms: U64
    """When the next TREND_BIN starts. Ticks are within 2^31 of this."""
    cause: U8
    """An hl_reset_cause, or HL_NEW_STREAM."""


@dataclass(frozen=True)
class TrendBin(Record):
    """Five minutes of signal or less, which start where the last bin ended."""

    TAG = Tag.TREND_BIN
    lowest_rate: U16
    """Over 8 intervals of good signal, in 1/4 bpm; 0 if there were none."""
    mean_rate: U16
    """Over all intervals of good signal, in 1/4 bpm."""
    highest_rate: U16
    """Over 8 intervals of good signal, in 1/4 bpm."""
    normal: U16
    """N beats in good signal."""
    supraventricular: U16
    """S beats in good signal."""
    ventricular: U16
    """V beats in good signal."""
    fusion: U16
    """F beats in good signal."""
    unclassified: U16
    """Q beats in good signal."""
    unclassified_in_noise: U16
    """Q beats outside good signal."""
    seconds: U16
    """The bin's length."""
    af_seconds: U16
    """Time in AF."""
    noisy_seconds: U16
    """Time with a noisy signal."""
    unreadable_seconds: U16
    """Time with a lead off, or another unreadable signal."""
    normal_in_noise: U16
    """N beats outside good signal."""
    supraventricular_in_noise: U16
    """S beats outside good signal."""
    ventricular_in_noise: U16
    """V beats outside good signal."""
    fusion_in_noise: U16
    """F beats outside good signal."""


@dataclass(frozen=True)
class Press(Record):
    """A press of the button."""

    TAG = Tag.PRESS
    ticks: U32
    """The uptime, in ticks of 4 ms."""


@dataclass(frozen=True)
class LoggedEpisode(Record):
    """An episode in the diary's log."""

    TAG = Tag.LOGGED_EPISODE
    ticks: U32
    """The uptime at the onset, in ticks of 4 ms."""
    length: U32
    """In samples."""
    heart_rate: U16
    """The mean, in 1/16 bpm; 0 if there is none."""
    kind: U8
    """An hl_episode_kind."""
    ending: U8
    """An hl_ending."""


@dataclass(frozen=True)
class KindTotal(Record):
    """All episodes of one kind since the last erase."""

    TAG = Tag.KIND_TOTAL
    kind: U8
    """An hl_episode_kind."""
    count: U32
    """How many there were."""
    length: U64
    """The sum of their lengths, in samples."""


@dataclass(frozen=True)
class WorstEpisode(Record):
    """The worst episode of one kind since the last erase, by one measure."""

    TAG = Tag.WORST_EPISODE
    session: U32
    """The number of its session."""
    reset_clock_ms: U64
    """As in that session."""
    uptime_ms: U64
    """The uptime at the onset."""
    length: U32
    """In samples."""
    heart_rate: U16
    """The mean, in 1/16 bpm; 0 if there is none."""
    kind: U8
    """An hl_episode_kind."""
    ending: U8
    """An hl_ending."""
    measure: U8
    """An hl_measure."""


@dataclass(frozen=True)
class DiaryPosition(Record):
    """Where the next DIARY request goes on. The last reply of a log has none."""

    TAG = Tag.DIARY_POSITION
    segment: U32
    """To be sent back as it is."""
    offset: U32
    """Likewise."""


RECORD_TYPES = {kind.TAG.value: kind for kind in Record.__subclasses__()}
"""The class of each record, by its tag."""
_RECORD_PREFIX = struct.Struct("BB")


def unpack_records(data: bytes) -> Iterator[Record]:
    """Reads a reply's records, each a tag, a size and its fields. Unknown tags are skipped."""
    position = 0
    while position < len(data):
        tag, size = _RECORD_PREFIX.unpack_from(data, position)
        position += _RECORD_PREFIX.size
        if tag in RECORD_TYPES:
            yield RECORD_TYPES[tag].unpack(data[position : position + size])
        position += size
