"""Writes what a stream found as a WFDB annotation file for its source record."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from heartlock.errors import InputError
from heartlock.events import Beat, Episode, Quality
from heartlock.export import signal_files
from heartlock.export.signal_files import FIRST_NOTE_SAMPLE, NOTE_SYMBOL, WfdbAnnotation
from heartlock.export.stream_result import StreamResult
from heartlock.util import output_files
from heartlock.util.coverage import Coverage

# Identifies our files. It is written as a note at sample 0, which WFDB treats as a header.
_SIGNATURE = "Made by Heartlock, not by a person"

_RECORD_SUFFIXES = (".hea", ".dat", ".mat", ".edf")
_RHYTHM_SYMBOL = "+"
_QUALITY_SYMBOL = "~"
_VF_START_SYMBOL, _VF_END_SYMBOL = "[", "]"
_QUALITY_SUBTYPES = {"good": 0, "noisy": 1, "unreadable": -1}

# WFDB allows one rhythm at a time, so where episodes overlap, the first in this table wins.
# (TACHY and (BRADY are not standard: WFDB's labels name an origin, which the device cannot tell.
_RHYTHMS = {
    "vf": "(VF",
    "pause": "(ASYS",
    "ventricular_run": "(VT",
    "bigeminy": "(B",
    "af": "(AFIB",
    "svt": "(SVTA",
    "tachycardia": "(TACHY",
    "bradycardia": "(BRADY",
}
_NO_EPISODE = "(N"
_NOT_ASSESSED = "(NOISE"
_ASYSTOLE_SECONDS_MIN = 4  # a shorter pause is no change of rhythm


def check_name(path: Path) -> None:
    """Raises InputError unless the suffix can name an annotator, as in 100.hl."""
    if not re.fullmatch(r"\.\w+", path.suffix) or path.suffix.lower() in _RECORD_SUFFIXES:
        raise InputError(
            f"Cannot write annotations as {path}. End the name in an annotator's, as in 100.hl."
        )


def write(path: Path, result: StreamResult) -> list[Path]:
    """Writes the annotations at the source record's sample rate. Returns the files written."""
    ecg = result.ecg
    first = round(ecg.start * ecg.source_rate)
    last = first + max(math.floor(ecg.duration * ecg.source_rate) - 1, 0)

    def in_source(time: float) -> int:
        return min(max(round(time * ecg.source_rate), first), last)

    episodes, ended = result.episodes(), len(result.all(Episode))
    background = (
        _NOT_ASSESSED if Coverage.of(result.summary.quality_seconds).is_poor else _NO_EPISODE
    )
    annotations = [WfdbAnnotation(0, NOTE_SYMBOL, _SIGNATURE)]
    for time, rhythm in _rhythm_changes(episodes, ecg.start, background):
        annotations.append(WfdbAnnotation(in_source(time), _RHYTHM_SYMBOL, rhythm))
    for change in result.all(Quality):
        subtype = _QUALITY_SUBTYPES[change.state]
        annotations.append(
            WfdbAnnotation(in_source(change.time), _QUALITY_SYMBOL, change.state, subtype)
        )
    for index, episode in enumerate(episodes):
        start, end = max(in_source(episode.start), FIRST_NOTE_SAMPLE), in_source(episode.end)
        annotations += _episode_marks(episode.kind, start, end if index < ended else None)
    annotations += [WfdbAnnotation(in_source(beat.time), beat.label) for beat in result.all(Beat)]
    with output_files.draft_of(path) as draft:
        signal_files.write_annotations(draft, annotations, ecg.source_rate)
    return [path]


def _episode_marks(kind: str, start: int, end: int | None) -> Iterator[WfdbAnnotation]:
    yield WfdbAnnotation(start, NOTE_SYMBOL, kind)
    if kind == "vf":
        yield WfdbAnnotation(start, _VF_START_SYMBOL)
    if end is not None:
        yield WfdbAnnotation(end, NOTE_SYMBOL, f"end of {kind}")
        if kind == "vf":
            yield WfdbAnnotation(end, _VF_END_SYMBOL)


def _rhythm_changes(
    episodes: list[Episode], start: float, background: str
) -> Iterator[tuple[float, str]]:
    edges = [(start, "", 0)]
    for episode in episodes:
        if episode.kind == "pause" and episode.end - episode.start < _ASYSTOLE_SECONDS_MIN:
            continue
        edges += [(episode.start, episode.kind, 1), (episode.end, episode.kind, -1)]
    under_way: Counter[str] = Counter()
    current = None
    for time, changes in groupby(sorted(edges), key=lambda edge: edge[0]):
        for _, kind, step in changes:
            under_way[kind] += step
        rhythm = next((label for kind, label in _RHYTHMS.items() if under_way[kind]), background)
        if rhythm != current:
            yield time, rhythm
            current = rhythm
