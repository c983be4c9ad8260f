"""Builds the Holter summary of what a device has stored."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import accumulate

from heartlock.devices import diary, episodes
from heartlock.devices.client import ProtocolClient
from heartlock.devices.clock import to_date
from heartlock.export.holter import worst
from heartlock.export.holter.figures import Figures
from heartlock.export.holter.model import Break, Episode, Holter, KindTotal, Period, Press, Strip
from heartlock.export.holter.wording import counted
from heartlock.link.messages import LENGTH_UNKNOWN, SHAPE_ANOMALY_KIND, EpisodeKind, StoredEpisode
from heartlock.samples import RATE
from heartlock.util.coverage import Coverage

_MS_PER_SECOND = 1000
_SECONDS_PER_MINUTE = 60
_KINDS = [episodes.kind_name(kind) for kind in EpisodeKind]


def read(device: ProtocolClient, *, with_strips: bool) -> Holter:
    """Reads the device, which must be unlocked. The strips take most of the time."""
    diary.require_diary(device)
    return _Builder(device, diary.read_diary(device), with_strips=with_strips).build()


def _local_date(clock: float | None) -> datetime | None:
    date = to_date(round((clock or 0) * _MS_PER_SECOND))
    return date and date.astimezone()


def _figures(period: diary.TrendBin) -> Figures:
    # The trend has no count of intervals, but nearly every beat in good signal ends one.
    intervals = sum(period.classes.values()) if period.heart_rate else 0
    return Figures(
        Coverage(period.analysed_seconds, period.noisy_seconds, period.unreadable_seconds),
        {label: count + period.classes_in_noise[label] for label, count in period.classes.items()},
        period.classes_in_noise,
        period.af_seconds,
        period.heart_rate_min,
        period.heart_rate_max,
        intervals,
        _SECONDS_PER_MINUTE * intervals / (period.heart_rate or 1),
    )


class _Builder:
    """Lays a diary out on the report's axis, after any episodes that predate the diary."""

    def __init__(self, device: ProtocolClient, stored: diary.Diary, *, with_strips: bool) -> None:
        self._device = device
        self._diary = stored
        self._with_strips = with_strips
        self._stored_strips: dict[Episode, StoredEpisode | None] = {}
        self._strips: dict[int, Strip] = {}
        self._unlogged = sum(each.count for each in stored.totals.values()) - len(stored.episodes)
        self._earlier = self._earlier_episodes(stored.earlier)
        origin = max((each.start + each.seconds for each in self._earlier), default=0.0)
        # On the diary's axis a break takes no room. These are the shifts that give each its length.
        self._break_times = [each.time for each in stored.breaks]
        lengths = (each.seconds or 0.0 for each in stored.breaks)
        self._shifts = list(accumulate(lengths, initial=origin))

    def build(self) -> Holter:
        stored = self._diary
        trend = [
            Period(self._time(each.time), _local_date(each.clock), _figures(each))
            for each in stored.trend
        ]
        logged = list(map(self._episode, stored.episodes))
        kinds = worst.in_order_of_severity(
            _KINDS, stored.totals, (each.kind for each in self._earlier)
        )
        presses = [
            Press(self._time(each.time), _local_date(each.clock), self._strip(each.strip))
            for each in stored.presses
        ]
        breaks = [
            Break(each.time + shift, each.seconds, each.cause, _local_date(each.clock))
            for each, shift in zip(stored.breaks, self._shifts, strict=False)
        ]
        # An episode is logged at its end, so the log has every one that began after its first end.
        first_end = min((each.start + each.seconds for each in logged), default=math.inf)
        return Holter(
            name=f"Diary of {self._device.name}",
            device=self._device.name,
            serial=self._device.serial or None,
            figures=Figures.combined([period.figures for period in trend]).without_doubtful_rates(),
            trend=trend,
            kinds=[self._total(kind, logged) for kind in kinds],
            episodes=list(map(self._with_strip, [*self._earlier, *logged])),
            presses=presses,
            breaks=breaks,
            notes=self._notes(),
            listed_from=first_end if self._unlogged else -math.inf,
            shape_anomalies=[self._with_strip(self._episode(each)) for each in stored.anomalies],
        )

    def _with_strip(self, episode: Episode) -> Episode:
        return replace(episode, strip=self._strip(self._stored_strips[episode]))

    def _time(self, diary_time: float) -> float:
        return diary_time + self._shifts[bisect_right(self._break_times, diary_time)]

    def _episode(self, logged: diary.LoggedEpisode) -> Episode:
        episode = Episode(
            logged.kind,
            self._time(logged.time),
            _local_date(logged.clock),
            logged.seconds,
            logged.heart_rate and round(logged.heart_rate, 1),
            has_ended=logged.ending == "ended",
        )
        self._stored_strips[episode] = logged.strip
        return episode

    def _earlier_episodes(self, strips: Sequence[StoredEpisode]) -> list[Episode]:
        """Lays the episodes end to end, because the time between them was not recorded."""
        earlier, start = [], 0.0
        for strip in (each for each in strips if each.kind != SHAPE_ANOMALY_KIND):
            has_ended = strip.length != LENGTH_UNKNOWN
            length = strip.length if has_ended else max(strip.strip_length - strip.lead_in, 0)
            kind, date = (
                episodes.kind_name(strip.kind),
                _local_date(strip.clock_ms / _MS_PER_SECOND),
            )
            earlier.append(Episode(kind, start, date, length / RATE, has_ended=has_ended))
            self._stored_strips[earlier[-1]] = strip
            start += length / RATE
        return earlier

    def _total(self, kind: str, logged: Sequence[Episode]) -> KindTotal:
        total = worst.total_of(kind, self._earlier)
        if counts := self._diary.totals.get(kind):
            held = [self._episode(each) for each in (counts.longest, counts.most_extreme) if each]
            total = replace(
                worst.total_of(kind, [*self._earlier, *held, *logged]),
                count=total.count + counts.count,
                seconds=total.seconds + counts.seconds,
            )
            is_all_logged = sum(each.kind == kind for each in logged) == counts.count
            if not counts.most_extreme and not is_all_logged:
                total = replace(total, extreme=None)  # a faster one may have left the log
        return worst.with_strips(total, lambda each: self._strip(self._stored_strips[each]))

    def _strip(self, stored: StoredEpisode | None) -> Strip | None:
        if stored is None or not self._with_strips:
            return None
        if stored.number not in self._strips:
            strip = episodes.read_strip(self._device, stored)
            beats = [(beat.time, chr(beat.label)) for beat in strip.beats]
            self._strips[stored.number] = Strip(strip.samples, beats, stored.lead_in / RATE)
        return self._strips[stored.number]

    def _notes(self) -> list[str]:
        stored, notes = self._diary, []
        if self._earlier:
            notes.append(
                f"The counts include {counted(len(self._earlier), 'episode')} stored by earlier "
                "firmware, which kept no wear time or totals, and did not look for ventricular "
                "fibrillation. There may have been more."
            )
        if self._unlogged:
            count = len(stored.episodes) + self._unlogged
            notes.append(
                f"The log and the table by day have only the latest {len(stored.episodes):,} of "
                f"{count:,} episodes. Each kind's count, total time and worst cover them all."
            )
        longest = (total.longest for total in stored.totals.values())
        onsets = (each.time for each in (*stored.episodes, *longest))
        if stored.trend and min(onsets, default=stored.trend[0].time) < stored.trend[0].time:
            notes.append(
                "The oldest part of the trend has been overwritten. Episodes count from the last "
                "erase, but the wear time, the beats and the heart rates only from the first date."
            )
        return notes
