"""Encodes the ECGs, the lists and the trend for the viewer's scripts."""

import base64
import math
import zlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np

from heartlock.export.holter.model import Episode, Holter, Period, Press
from heartlock.export.holter.wording import as_moment
from heartlock.export.report import labels
from heartlock.export.report.ecgs import Ecg, Ecgs, every_episode, name_of, time_of
from heartlock.samples import END, LEAD_OFF, RATE, Samples

# About four minutes. The viewer unpacks only the chunks that it shows.
CHUNK_SAMPLES = 1 << 16

_SIGN_SHIFT = 31
_SECONDS_DECIMALS = 2


def chunks(samples: Samples) -> Iterator[str]:
    """Yields the samples as base64 chunks: lossless, at about one character per sample.

    Differences between samples are small, so after zigzag encoding their upper bytes are nearly
    always zero. Grouping the bytes into four planes lets deflate compress those runs.
    """
    for start in range(0, len(samples), CHUNK_SAMPLES):
        differences = np.diff(
            samples[start : start + CHUNK_SAMPLES], prepend=np.int32(0)
        )  # may wrap
        zigzag = ((differences << 1) ^ (differences >> _SIGN_SHIFT)).astype("<i4")
        planes = zigzag.view(np.uint8).reshape(-1, zigzag.itemsize).T
        deflater = zlib.compressobj(strategy=zlib.Z_RLE)  # the data has runs, but no repeats
        packed = deflater.compress(planes.tobytes()) + deflater.flush()
        yield base64.b64encode(packed).decode()


def viewer_data(holter: Holter, ecgs: Ecgs) -> dict[str, object]:
    """Returns everything but the samples, as JSON data."""
    packed, first_chunk = [], 0
    for ecg in ecgs.all:
        packed.append(_ecg(ecg, first_chunk))
        first_chunk += math.ceil(len(ecg.samples) / CHUNK_SAMPLES)
    episodes = every_episode(holter)
    return {
        "rate": RATE,
        "chunkSamples": CHUNK_SAMPLES,
        "highestSentinel": END,
        "leadOff": LEAD_OFF,
        "ecgs": packed,
        "trend": _trend(holter, episodes),
        **_lists(holter, episodes, ecgs),
    }


def _wall_seconds(date: datetime | None) -> float | None:
    """Counts the local date and time as if in UTC, so that the reader's own zone plays no part."""
    return date.replace(tzinfo=UTC).timestamp() if date else None


def _ecg(ecg: Ecg, first_chunk: int) -> dict[str, object]:
    return {
        "title": ecg.title,
        "start": ecg.start,
        "wallStart": _wall_seconds(ecg.date),
        "onset": ecg.onset,
        "length": len(ecg.samples),
        "firstChunk": first_chunk,
        "beatTimes": [beat.time for beat in ecg.beats],
        "beatIntervals": [beat.interval for beat in ecg.beats],
        "beatLabels": "".join(beat.label for beat in ecg.beats),
        "episodes": ecg.episodes,
        "marks": ecg.marks,
        "poorStretches": ecg.poor_stretches,
        "rhythmAlarms": ecg.rhythm_alarms,
        "shapeAlarms": ecg.shape_alarms,
    }


def _lists(holter: Holter, episodes: Sequence[Episode], ecgs: Ecgs) -> dict[str, object]:
    """Returns a row for each episode and press, and the lists as indices of those rows."""
    subjects: list[Episode | Press] = [*episodes, *holter.presses, *holter.shape_anomalies]
    places = [ecgs.place_of(subject) for subject in subjects]
    kinds = [each.kind for each in episodes]
    dangers = [*map(labels.is_dangerous, kinds), *(False for _ in subjects[len(kinds) :])]
    rows = [
        (as_moment(time_of(subject), subject.date), name_of(subject), is_dangerous, *(place or ()))
        for subject, is_dangerous, place in zip(subjects, dangers, places, strict=True)
    ]
    lists = {"Episodes": list(range(len(episodes)))}
    for total in holter.kinds:
        own = [row for row, kind in enumerate(kinds) if kind == total.kind]
        own.sort(key=lambda row: -episodes[row].seconds)
        lists[f"{labels.title(total.kind)}, longest first"] = own
    lists["Button presses"] = list(range(len(episodes), len(episodes) + len(holter.presses)))
    if any(ecg.title for ecg in ecgs.all):
        stored = sorted((place, row) for row, place in enumerate(places) if place)
        lists = {"Stored strips": [row for _, row in stored], **lists}
    shown = [(title, own) for title, own in lists.items() if own or title == "Episodes"]
    return {"rows": rows, "lists": shown}


def _period(period: Period) -> tuple[float | None, ...]:
    """Returns the values in the order of PERIOD_FIELDS in trend.js."""
    figures = period.figures
    return (
        period.start,
        _wall_seconds(period.date),
        figures.heart_rate_min,
        figures.heart_rate_max,
        round(figures.wear_seconds, _SECONDS_DECIMALS),
        round(figures.coverage.good, _SECONDS_DECIMALS),
        round(figures.af_seconds, _SECONDS_DECIMALS),
        figures.intervals,
        round(figures.interval_seconds, _SECONDS_DECIMALS),
        figures.beats - figures.beats_in_noise,
        figures.count("S"),
        figures.count("V"),
    )


def _trend(holter: Holter, episodes: Sequence[Episode]) -> dict[str, object]:
    lanes = [
        {
            "title": labels.short_title(total.kind),
            "kind": "danger" if labels.is_dangerous(total.kind) else "episode",
            "spans": [(each.start, each.seconds) for each in episodes if each.kind == total.kind],
        }
        for total in holter.kinds
        if total.count
    ]
    if holter.presses:
        spans = [(press.time, 0.0) for press in holter.presses]
        lanes.append({"title": "Button", "kind": "press", "spans": spans})
    return {
        "periods": [_period(period) for period in holter.trend],
        "lanes": lanes,
        "breaks": [(each.time, each.seconds) for each in holter.breaks],
    }
