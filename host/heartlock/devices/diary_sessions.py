"""Downloads the diary's records, and sorts them into sessions.

A session is one unbroken run of the monitor: from a wearable's reset, or one stream through a bench
build. Within a session, times are milliseconds of uptime.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

from heartlock.devices.client import ProtocolClient, of_type
from heartlock.devices.episodes import list_episodes
from heartlock.errors import DeviceError
from heartlock.link import messages
from heartlock.link.messages import DiaryPart, Record, StoredEpisode
from heartlock.samples import RATE

_MS_PER_SECOND = 1000
_MS_PER_TICK = _MS_PER_SECOND // RATE
_RANGE = 1 << 32  # of ticks and of strips' numbers, which both wrap
_FIRST_SESSION = 1

# Far more than any flash needs. The limit stops a broken device from hanging the host.
_REPLIES_MAX = 10_000


def _difference(later: int, earlier: int) -> int:
    return (later - earlier + _RANGE // 2) % _RANGE - _RANGE // 2


@dataclass
class Session:
    """One session's records, each with its uptime."""

    reset_clock_ms: int = 0  # the clock at uptime 0, or 0 if unknown
    cause: int = messages.ResetCause.POWER
    strips_before: int | None = None  # None if only a kind's worst episode is left of the session
    bins: list[tuple[int, messages.TrendBin]] = field(default_factory=list)
    episodes: list[tuple[int, messages.LoggedEpisode]] = field(default_factory=list)
    presses: list[int] = field(default_factory=list)
    strips: list[StoredEpisode] = field(default_factory=list)
    start_ms: int = 0
    end_ms: int = 0
    start_time: float = 0.0  # on the diary's axis, in seconds
    _is_empty: bool = True

    def include(self, start_ms: int, length_ms: int = 0) -> None:
        """Widens the session to cover this span."""
        self.start_ms = start_ms if self._is_empty else min(self.start_ms, start_ms)
        self.end_ms = max(self.end_ms, start_ms + length_ms)
        self._is_empty = False

    @property
    def is_empty(self) -> bool:
        """Whether nothing is known of the session but its start."""
        return self._is_empty

    def time(self, uptime_ms: int) -> float:
        """Converts an uptime to seconds on the diary's axis."""
        return self.start_time + (uptime_ms - self.start_ms) / _MS_PER_SECOND

    def clock(self, uptime_ms: int) -> float | None:
        """Converts an uptime to Unix time, if the session is dated."""
        return (self.reset_clock_ms + uptime_ms) / _MS_PER_SECOND if self.reset_clock_ms else None

    def episode_strip(self, kind: int, uptime_ms: int) -> StoredEpisode | None:
        """Finds the strip of the episode with this kind and onset."""
        for strip in self.strips:
            if strip.kind == kind and abs(strip.uptime_ms - uptime_ms) < _MS_PER_TICK:
                return strip
        return None

    def press_strip(self, uptime_ms: int) -> StoredEpisode | None:
        """Finds the latest strip of the button that began by this press, and holds it."""
        for strip in reversed(self.strips):
            ticks_later = uptime_ms // _MS_PER_TICK - strip.uptime_ms // _MS_PER_TICK
            is_held = 0 <= ticks_later <= strip.strip_length - strip.lead_in
            if strip.kind == messages.BUTTON_KIND and is_held:
                return strip
        return None


@dataclass
class Sessions:
    """Every session, and the records that belong to no single one."""

    by_number: dict[int, Session] = field(default_factory=dict)
    totals: list[messages.KindTotal] = field(default_factory=list)
    worst: list[messages.WorstEpisode] = field(default_factory=list)
    earlier_strips: list[StoredEpisode] = field(default_factory=list)  # from before the diary

    @property
    def in_order(self) -> list[Session]:
        """The sessions that recorded anything, oldest first."""
        ordered = (self.by_number[number] for number in sorted(self.by_number))
        return [session for session in ordered if not session.is_empty]


def read_sessions(device: ProtocolClient) -> Sessions:
    """Reads both parts of the diary, and the list of strips."""
    sessions = Sessions()
    for part in DiaryPart:
        _sort_records(_read_part(device, part), sessions)
    strips = list_episodes(device).episodes
    _share_out_strips(strips, sessions.in_order)
    sessions.earlier_strips = _strips_before_diary(strips, sessions)
    time = 0.0
    for session in sessions.in_order:
        session.start_time = time
        time = session.time(session.end_ms)
    return sessions


def _read_part(device: ProtocolClient, part: DiaryPart) -> Iterator[Record]:
    request = messages.ReadDiary(part, 0, 0)
    for _ in range(_REPLIES_MAX):
        records = device.request(request)
        yield from records
        positions = of_type(messages.DiaryPosition, records)
        if not positions:
            return
        request = messages.ReadDiary(part, positions[0].segment, positions[0].offset)
    raise DeviceError(f"{device.name} sends a diary without an end. Reset it and try again.")


def _sort_records(records: Iterator[Record], sessions: Sessions) -> None:
    # Records before the first SESSION have lost theirs to damaged flash, and cannot be placed.
    session, uptime_ms = Session(), 0

    def unwrapped(ticks: int) -> int:
        reference = uptime_ms // _MS_PER_TICK
        return (reference + _difference(ticks, reference)) * _MS_PER_TICK

    for record in records:
        match record:
            case messages.DiarySession():
                session = sessions.by_number.setdefault(record.number, Session())
                session.reset_clock_ms = record.reset_clock_ms or session.reset_clock_ms
                session.cause, session.strips_before = record.cause, record.strips_before
                uptime_ms = record.uptime_ms
            case messages.TrendBin():
                session.bins.append((uptime_ms, record))
                session.include(uptime_ms, record.seconds * _MS_PER_SECOND)
                uptime_ms += record.seconds * _MS_PER_SECOND
            case messages.Press():
                session.presses.append(unwrapped(record.ticks))
                session.include(session.presses[-1])
            case messages.LoggedEpisode():
                session.episodes.append((unwrapped(record.ticks), record))
                session.include(unwrapped(record.ticks), record.length * _MS_PER_TICK)
            case messages.KindTotal():
                sessions.totals.append(record)
            case messages.WorstEpisode():
                sessions.worst.append(record)
                its_own = sessions.by_number.setdefault(
                    record.session, Session(record.reset_clock_ms)
                )
                its_own.include(record.uptime_ms, record.length * _MS_PER_TICK)


def _strips_before_diary(strips: list[StoredEpisode], sessions: Sessions) -> list[StoredEpisode]:
    """Returns none once the first session is overwritten, for they can then not be told apart."""
    if not sessions.by_number:
        return strips
    first = sessions.by_number.get(_FIRST_SESSION)
    if first is None or first.strips_before is None:
        return []
    return [strip for strip in strips if _difference(strip.number, first.strips_before) <= 0]


def _share_out_strips(strips: list[StoredEpisode], ordered: list[Session]) -> None:
    """Gives each session the strips that were stored after its start and before the next one's."""

    def is_after_start(strip: StoredEpisode, session: Session | None) -> bool | None:
        if session is None or session.strips_before is None:
            return None
        return _difference(strip.number, session.strips_before) > 0

    for session, following in zip_longest(ordered, ordered[1:]):
        session.strips = [
            strip
            for strip in strips
            if is_after_start(strip, session) is not False and not is_after_start(strip, following)
        ]
