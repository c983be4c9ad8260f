"""Chooses the channel of a file that holds the ECG."""

import re
from collections.abc import Sequence

from heartlock.errors import InputError
from heartlock.records.units import folded, words
from heartlock.records.wording import listed, quoted

_ANY_UNIT = r"(?: ?[(\[].*| [muμ]?v)?"

# In order of preference. MLII is the lead that MIT-BIH results are stated on.
_ECG_NAMES = (
    f"mlii{_ANY_UNIT}",
    r".*(e[ck]g|ele[ck]tro[ck]ardio|экг|心电|心電|심전도).*",
    f"(lead.?)?ii{_ANY_UNIT}",
    f"(lead.?)?i{_ANY_UNIT}",
    f"(lead.?)?(iii|av[rlf]|v[1-6]|mliii|mcl[1-6]){_ANY_UNIT}",
)
_DERIVED_CHANNEL = re.compile(
    r"\b(status|quality|flags?|peaks?|off|events?|markers?|labels?|hr|rr|bpm|rate)(\b|\d)"
)


def channel_asked_for(names: Sequence[str], wanted: str) -> int:
    """Finds a channel by its whole name, its number, or the part in or before brackets."""
    whole = [folded(name) for name in names]
    if folded(wanted) in whole:
        return whole.index(folded(wanted))
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    for index, name in enumerate(whole):
        if wanted and folded(wanted) in re.split(r"\s*[()\[\]]\s*", name):
            return index
    raise InputError(
        f"There is no channel {quoted(wanted)}. --channel takes {list_channels(names)}."
    )


def ecg_channel(names: Sequence[str]) -> int | None:
    """Returns the index of the name most likely to be an ECG lead, or None if none is."""
    for pattern in _ECG_NAMES:
        for index, name in enumerate(map(words, names)):
            if re.fullmatch(pattern, name) and not _DERIVED_CHANNEL.search(name):
                return index
    return None


def list_channels(names: Sequence[str]) -> str:
    """Formats the channels' numbers and names for a message."""
    return listed([f"{index} ({quoted(name)})" for index, name in enumerate(names)])


def choice_notes(names: Sequence[str], chosen: int) -> tuple[str, ...]:
    """Returns a note that names the chosen channel and the others, or none for one channel."""
    if len(names) == 1:
        return ()
    return (
        f"{quoted(names[chosen])} was taken as the ECG. --channel takes {list_channels(names)}.",
    )


def cannot_tell(name: str, kind: str, names: Sequence[str]) -> InputError:
    """Returns the error for file `name` when several channels or columns could be the ECG."""
    return InputError(
        f"Cannot tell which {kind} of {name} is the ECG. --channel takes {list_channels(names)}."
    )


def other_leads(names: Sequence[str], chosen: int) -> tuple[str, ...]:
    """Returns the names, besides the chosen one, of ECG leads. A filtered copy is no lead."""
    leads = (each for each in names if each != names[chosen] and "filt" not in folded(each))
    return tuple(each for each in leads if ecg_channel([each]) is not None)


def choose_recording(names: Sequence[str], wanted: str | None) -> tuple[int, tuple[str, ...]]:
    """Chooses among the recordings of one export, by default the last. Returns notes too."""
    if wanted is not None:
        return channel_asked_for(names, wanted), ()
    return len(names) - 1, choice_notes(names, len(names) - 1)
