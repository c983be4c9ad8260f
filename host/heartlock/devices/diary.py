"""Reads a device's diary: the trend, the episode log, and which strips belong to them.

Every item has two times. `time` is seconds on the diary's own axis, on which the sessions lie end
to end in the order that they were recorded. `clock` is Unix time, or None if the device's clock was
never set in that session. Only `time` is sure to be in order: a bench build takes a stream faster
than real time, so its sessions can overlap by the clock.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from heartlock.devices.client import ProtocolClient
from heartlock.devices.diary_sessions import Session, Sessions, read_sessions
from heartlock.devices.episodes import kind_name
from heartlock.errors import DeviceError
from heartlock.link import messages
from heartlock.link.messages import BPM_ONE, TREND_BPM_ONE, Ending, Measure, StoredEpisode
from heartlock.samples import RATE

_NEW_STREAM = "stream"


@dataclass(frozen=True)
class TrendBin:
    """Five minutes of signal, or less at the end of a session.

    The heart rates are in bpm, from good signal only, and None without 8 intervals of it in a row.
    """

    time: float
    clock: float | None
    seconds: int
    heart_rate_min: float | None  # the slowest 8 intervals in a row
    heart_rate: float | None  # the mean
    heart_rate_max: float | None  # the fastest 8
    classes: Mapping[str, int]  # beats in good signal, by label: N, S, V, F and Q
    classes_in_noise: Mapping[str, int]  # all other beats, whose labels mean little
    af_seconds: int
    noisy_seconds: int
    unreadable_seconds: int  # a lead was off, or the signal was missing, flat or clipped

    @property
    def analysed_seconds(self) -> int:
        """The time for which the signal was good."""
        return self.seconds - self.noisy_seconds - self.unreadable_seconds


@dataclass(frozen=True)
class LoggedEpisode:
    """An episode in the log. Unless it has ended, `seconds` is the least that it lasted."""

    kind: str
    time: float  # of the onset
    clock: float | None
    seconds: float
    heart_rate: float | None  # the mean, in bpm
    ending: str  # ended, under_way (when the diary was read) or interrupted (by a break)
    strip: StoredEpisode | None  # for `episodes.read_strip`, if the device holds its ECG


@dataclass(frozen=True)
class KindTotals:
    """All episodes of one kind since the last erase, including those that have left the log."""

    count: int
    seconds: float
    longest: LoggedEpisode
    most_extreme: LoggedEpisode | None  # the slowest bradycardia, or the fastest tachycardia


@dataclass(frozen=True)
class ButtonPress:
    """A press of the "I feel something" button."""

    time: float
    clock: float | None
    strip: StoredEpisode | None  # presses a few seconds apart share one


@dataclass(frozen=True)
class Break:
    """Where one session ends and the next begins. Nothing was recorded in between."""

    time: float
    clock: float | None  # when recording resumed
    seconds: float | None  # None unless both sessions are dated, and do not overlap
    cause: str  # power, request, watchdog, fault or lockup; stream on a bench build


@dataclass(frozen=True)
class Diary:
    """What a device has recorded. Each list is in order of `time`."""

    trend: list[TrendBin]
    episodes: list[LoggedEpisode]  # the latest 2,000 or more
    totals: dict[str, KindTotals]  # by kind, for the kinds that have occurred
    presses: list[ButtonPress]
    breaks: list[Break]
    earlier: list[StoredEpisode]  # stored by firmware that kept no diary, so in no total
    anomalies: list[LoggedEpisode]  # of shape. Only their strips are kept, and they have no length


def require_diary(device: ProtocolClient) -> None:
    """Raises DeviceError if the firmware is too old to keep a diary."""
    request = messages.ReadDiary(messages.DiaryPart.TREND, 0, 0)
    reply = device.session.exchange(request.COMMAND, request.pack())
    if reply.status == messages.Status.UNKNOWN_COMMAND:
        raise DeviceError(
            f"{device.name} has firmware that keeps no diary. `host episodes` lists what it has "
            "stored, and uploading the new firmware keeps all of that."
        )


def read_diary(device: ProtocolClient) -> Diary:
    """Reads the whole diary, but not the strips' samples. The device must be unlocked."""
    sessions = read_sessions(device)
    ordered = sessions.in_order
    episodes = [
        _episode(session, uptime_ms, record)
        for session in ordered
        for uptime_ms, record in session.episodes
    ]
    return Diary(
        trend=[_bin(session, *each) for session in ordered for each in session.bins],
        episodes=sorted(episodes, key=lambda episode: episode.time),
        totals={kind_name(each.kind): _totals(each, sessions) for each in sessions.totals},
        presses=[
            ButtonPress(session.time(at), session.clock(at), session.press_strip(at))
            for session in ordered
            for at in session.presses
        ],
        breaks=list(map(_break, ordered, ordered[1:])),
        earlier=sessions.earlier_strips,
        anomalies=[
            _anomaly(session, strip)
            for session in ordered
            for strip in session.strips
            if strip.kind == messages.SHAPE_ANOMALY_KIND
        ],
    )


def _anomaly(session: Session, strip: StoredEpisode) -> LoggedEpisode:
    time, clock = session.time(strip.uptime_ms), session.clock(strip.uptime_ms)
    return LoggedEpisode(kind_name(strip.kind), time, clock, 0.0, None, "ended", strip)


def _bin(session: Session, uptime_ms: int, record: messages.TrendBin) -> TrendBin:
    counts = (record.normal, record.supraventricular, record.ventricular, record.fusion)
    return TrendBin(
        time=session.time(uptime_ms),
        clock=session.clock(uptime_ms),
        seconds=record.seconds,
        heart_rate_min=record.lowest_rate / TREND_BPM_ONE or None,
        heart_rate=record.mean_rate / TREND_BPM_ONE or None,
        heart_rate_max=record.highest_rate / TREND_BPM_ONE or None,
        classes=dict(zip("NSVFQ", (*counts, record.unclassified), strict=True)),
        classes_in_noise={
            "N": record.normal_in_noise,
            "S": record.supraventricular_in_noise,
            "V": record.ventricular_in_noise,
            "F": record.fusion_in_noise,
            "Q": record.unclassified_in_noise,
        },
        af_seconds=record.af_seconds,
        noisy_seconds=record.noisy_seconds,
        unreadable_seconds=record.unreadable_seconds,
    )


def _episode(
    session: Session, uptime_ms: int, record: messages.LoggedEpisode | messages.WorstEpisode
) -> LoggedEpisode:
    endings = {each.value: each for each in Ending}
    return LoggedEpisode(
        kind=kind_name(record.kind),
        time=session.time(uptime_ms),
        clock=session.clock(uptime_ms),
        seconds=record.length / RATE,
        heart_rate=record.heart_rate / BPM_ONE or None,
        ending=endings.get(record.ending, Ending.INTERRUPTED).name.lower(),
        strip=session.episode_strip(record.kind, uptime_ms),
    )


def _totals(total: messages.KindTotal, sessions: Sessions) -> KindTotals:
    worst = {
        each.measure: _episode(sessions.by_number[each.session], each.uptime_ms, each)
        for each in sessions.worst
        if each.kind == total.kind
    }
    longest = worst[Measure.LENGTH]
    return KindTotals(total.count, total.length / RATE, longest, worst.get(Measure.HEART_RATE))


def _break(before: Session, after: Session) -> Break:
    stopped, resumed = before.clock(before.end_ms), after.clock(after.start_ms)
    is_known = stopped is not None and resumed is not None and resumed >= stopped
    causes = {each.value: each.name.lower() for each in messages.ResetCause}
    return Break(
        time=after.time(after.start_ms),
        clock=resumed,
        seconds=(resumed or 0) - (stopped or 0) if is_known else None,
        cause=causes.get(after.cause, _NEW_STREAM),
    )
