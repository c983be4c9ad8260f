"""The few sentences that lead a report, the worst first."""

from dataclasses import dataclass
from typing import Literal

from heartlock.export.holter.figures import Figures
from heartlock.export.holter.model import Episode, Holter, KindTotal
from heartlock.export.holter.wording import as_length, as_moment, as_percent, counted
from heartlock.util import episode_kinds

# A pause, or a ventricular run at a tachycardia's rate, is urgent from this length. The device's
# alarm has the same limits.
_URGENT_SECONDS = 6
_VT_BPM_MIN = 100

# The kinds that the closing sentence rules out, if none was found.
_MAJOR_KINDS = ("vf", "ventricular_run", "pause", "af")

# That a signal could not be assessed matters more than a mild episode found in it.
_LEVELS_IN_ORDER = ("urgent", "caution", "abnormal", "plain")


@dataclass(frozen=True)
class Finding:
    """A sentence or two. `caution` is about the recording, and the other levels about the heart."""

    level: Literal["urgent", "abnormal", "caution", "plain"]
    text: str


def findings(holter: Holter) -> list[Finding]:
    """Returns the findings, which rule a rhythm out only for the signal that was checked."""
    found = [_about_kind(total, holter) for total in holter.kinds if total.count]
    found.append(_about_coverage(holter))
    found.sort(key=lambda finding: _LEVELS_IN_ORDER.index(finding.level))
    return [
        *found,
        *_about_beats(holter.figures),
        *_about_presses(holter),
        *(Finding("caution", note) for note in holter.notes),
    ]


def _is_urgent(episode: Episode) -> bool:
    is_long = episode.seconds >= _URGENT_SECONDS or not episode.has_ended
    if episode.kind == "ventricular_run":
        return is_long and (episode.heart_rate or _VT_BPM_MIN) >= _VT_BPM_MIN
    return episode.kind == "vf" or (episode.kind == "pause" and is_long)


def _described(episode: Episode) -> str:
    length = as_length(episode.seconds)
    if not episode.has_ended:
        length = f"at least {length} (end not seen)" if episode.seconds else "end not seen"
    rate = f" at {episode.heart_rate:.0f} bpm" if episode.heart_rate else ""
    return f"{length}{rate}, from {as_moment(episode.start, episode.date)}"


def _about_kind(total: KindTotal, holter: Holter) -> Finding:
    text = f"{episode_kinds.title(total.kind).capitalize()}: {counted(total.count, 'episode')}"
    if total.count == 1 and total.longest:
        text += f", {_described(total.longest)}."
    else:
        text += f", {as_length(total.seconds)} in all."
        if total.longest:
            text += f" The longest: {_described(total.longest)}."
        if total.extreme and total.extreme != total.longest:
            text += f" The {total.extreme_word}: {_described(total.extreme)}."
    if total.kind == "af" and holter.figures.af_burden_percent:
        text += f" Burden {as_percent(holter.figures.af_burden_percent)}."
    is_urgent = total.kind == "vf" or any(map(_is_urgent, total.worst))
    # A long, slow run and a short, fast one must not hide a sustained tachycardia between them.
    others = [each for each in holter.episodes if each.kind == total.kind and _is_urgent(each)]
    if others and not is_urgent:
        is_urgent = True
        text += f" Sustained: {_described(max(others, key=lambda each: each.seconds))}."
    return Finding("urgent" if is_urgent else "abnormal", text)


def _about_coverage(holter: Holter) -> Finding:
    coverage = holter.figures.coverage
    if not coverage.seconds:
        return Finding("caution", "No wear time is recorded, so no rhythm can be ruled out.")
    if not coverage.is_assessed:
        reason = coverage.why_not_assessed().capitalize()
        return Finding("caution", f"{reason}. No rhythm can be ruled out.")
    analysed = f"the {as_length(coverage.good)} analysed"
    if coverage.good < coverage.seconds:
        rest = as_length(coverage.noisy + coverage.unreadable)
        analysed += f" ({as_percent(coverage.percent)}). The other {rest} could not be checked"
    absent = [total.kind for total in holter.kinds if not total.count]
    if len(absent) == len(holter.kinds):
        return Finding("plain", f"No episode was detected in {analysed}.")
    titles = [episode_kinds.title(kind) for kind in _MAJOR_KINDS if kind in absent]
    if not titles:
        return Finding("plain", f"These were found in {analysed}.")
    *others, last = titles
    named = f"{', no '.join(others)} and no {last}" if others else last
    return Finding("plain", f"No {named} {'were' if others else 'was'} detected in {analysed}.")


def _about_beats(figures: Figures) -> list[Finding]:
    counts = [
        f"{figures.count(label):,} {name} ({as_percent(figures.burden_percent(label))})"
        for label, name in (("V", "ventricular"), ("S", "supraventricular"))
        if figures.count(label)
    ]
    return [Finding("plain", f"Ectopic beats: {' and '.join(counts)}.")] if counts else []


def _about_presses(holter: Holter) -> list[Finding]:
    if not holter.presses:
        return []
    times = "once" if len(holter.presses) == 1 else f"{len(holter.presses):,} times"
    return [Finding("plain", f"The button was pressed {times}.")]
