"""Where the annotations of `vfdb` and `cudb` place VT, flutter and fibrillation."""

from collections.abc import Iterable
from dataclasses import dataclass

from heartlock.datasets.aami import Span
from heartlock.datasets.annotations import Annotations

FIBRILLATION_RHYTHMS = ("VFL", "VF", "VFIB")

_TACHYCARDIA = "VT"
_NOISE = "NOISE"  # hides whatever the rhythm was


@dataclass(frozen=True)
class Marks:
    """A record's rhythms, as spans within its duration."""

    tachycardia: list[Span]
    fibrillation: list[Span]  # or flutter
    calm: list[Span]  # known to be neither


def has_marks_without_ends(truth: Annotations) -> bool:
    """Whether VT starts again and again while no other rhythm ever does: its ends were lost."""
    names = [name for name, _ in truth.rhythms]
    return len(names) > 1 and set(names) == {_TACHYCARDIA}


def _within(spans: Iterable[Span], duration: float) -> list[Span]:
    return [(start, min(end, duration)) for start, end in spans if start < duration]


def _from_rhythm_marks(truth: Annotations, duration: float) -> Marks:
    first_mark = truth.rhythms[0][1][0] if truth.rhythms else duration
    rhythms = [("", (0.0, first_mark)), *truth.rhythms]
    not_calm = (_TACHYCARDIA, *FIBRILLATION_RHYTHMS, _NOISE)
    return Marks(
        _within((span for name, span in rhythms if name == _TACHYCARDIA), duration),
        _within((span for name, span in rhythms if name in FIBRILLATION_RHYTHMS), duration),
        _within((span for name, span in rhythms if name not in not_calm), duration),
    )


def _from_brackets(truth: Annotations, duration: float) -> Marks:
    """No rhythm mark need follow a bracket, so only the brackets say where fibrillation ends."""
    tachycardia = [
        (start, min([end, *(opening for opening, _ in truth.flutter if opening >= start)]))
        for name, (start, end) in truth.rhythms
        if name == _TACHYCARDIA
    ]
    # Most VT is unmarked, so no time is known to be calm.
    return Marks(_within(tachycardia, duration), _within(truth.flutter, duration), calm=[])


def marks_of(truth: Annotations, duration: float) -> Marks:
    """Reads a record with beats and brackets (`cudb`), or with a mark for every rhythm (`vfdb`)."""
    if truth.beats.times or truth.flutter:
        return _from_brackets(truth, duration)
    return _from_rhythm_marks(truth, duration)
