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
from heartlock.export.signal_files import FIRST_NOTE_SAMPLE, NOTE_SYMBOL, Mark
from heartlock.export.stream_result import StreamResult
from heartlock.util import atomic_write

# A note at sample 0, and so part of the file's heading.
_SIGNATURE = "Made by Heartlock, not by a person"
_SIGNATURE_WITHIN = 128

_RECORD_SUFFIXES = (".hea", ".dat", ".mat", ".edf")
_RHYTHM_SYMBOL = "+"
_QUALITY_SYMBOL = "~"
_QUALITY_SUBTYPES = {"good": 0, "noisy": 1, "unreadable": -1}

# WFDB has one rhythm at a time, so of episodes that overlap the first here wins. It has labels
# for a slow or a fast rate only by their origin, which the device does not know.
_RHYTHMS = {
    "ventricular_run": "(VT",
    "bigeminy": "(B",
    "af": "(AFIB",
    "tachycardia": "(TACHY",
    "bradycardia": "(BRADY",
}
_NO_EPISODE = "(N"


def check_name(path: Path) -> None:
    if not re.fullmatch(r"\.\w+", path.suffix) or path.suffix.lower() in _RECORD_SUFFIXES:
        raise InputError(
            f"Cannot write annotations as {path}. End the name in an annotator's, as in 100.hl."
        )


def is_ours(path: Path) -> bool:
    return atomic_write.is_marked(path, _SIGNATURE, _SIGNATURE_WITHIN)


def write(path: Path, result: StreamResult) -> list[Path]:
    ecg = result.ecg
    first = round(ecg.start * ecg.source_rate)
    last = first + max(math.floor(ecg.duration * ecg.source_rate) - 1, 0)

    def in_source(time: float) -> int:
        return min(max(round(time * ecg.source_rate), first), last)

    episodes = result.all(Episode)
    marks = [Mark(0, NOTE_SYMBOL, _SIGNATURE)]
    for time, rhythm in _rhythm_changes(episodes, ecg.start):
        marks.append(Mark(in_source(time), _RHYTHM_SYMBOL, rhythm))
    for change in result.all(Quality):
        subtype = _QUALITY_SUBTYPES[change.state]
        marks.append(Mark(in_source(change.time), _QUALITY_SYMBOL, change.state, subtype))
    for episode in episodes:
        start = max(in_source(episode.start), FIRST_NOTE_SAMPLE)
        marks.append(Mark(start, NOTE_SYMBOL, episode.kind))
        marks.append(Mark(in_source(episode.end), NOTE_SYMBOL, f"end of {episode.kind}"))
    marks += [Mark(in_source(beat.time), beat.label) for beat in result.all(Beat)]
    with atomic_write.drafts_for(path) as drafts:
        signal_files.write_marks(drafts / path.name, marks, ecg.source_rate)
    return [path]


def _rhythm_changes(episodes: list[Episode], start: float) -> Iterator[tuple[float, str]]:
    edges = [(start, "", 0)]
    for episode in episodes:
        edges += [(episode.start, episode.kind, 1), (episode.end, episode.kind, -1)]
    under_way: Counter[str] = Counter()
    current = None
    for time, changes in groupby(sorted(edges), key=lambda edge: edge[0]):
        for _, kind, step in changes:
            under_way[kind] += step
        rhythm = next((label for kind, label in _RHYTHMS.items() if under_way[kind]), _NO_EPISODE)
        if rhythm != current:
            yield time, rhythm
            current = rhythm
