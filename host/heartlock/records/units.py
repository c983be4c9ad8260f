"""Units of voltage and of time, as people write them."""

import re
import unicodedata

# Micro as NFKC leaves it, as ASCII, and as UTF-8 looks when read as a Western code page.
_MICRO = "(?:μ|âμ|u|mc|mi[ck]ro) ?"
_VOLT = "v(?:olts?)?"
_SECOND = "(?:s|secs?|seconds?|sek|sekunden)"

_VOLTS = {
    "uV": f"{_MICRO}{_VOLT}|мк[вv]|微伏|マイクロボルト",
    "mV": f"(?:m|milli) ?{_VOLT}|м[вv]|毫伏",
    "nV": f"(?:n|nano) ?{_VOLT}",
    "V": _VOLT,
}
_TIMES = {
    "µs": f"{_MICRO}{_SECOND}|мкс",
    "ms": f"(?:m|milli) ?{_SECOND}|мс|毫秒",
    "ns": f"(?:n|nano) ?{_SECOND}",
    "s": f"{_SECOND}|秒",
    "min": "min|minutes",
}

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0}


def folded(text: str) -> str:
    """Normalises letter case, character width and accents, for comparing names."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


def words(name: str) -> str:
    """Like `folded`, but also splits camelCase and snake_case into words."""
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[mu]V)|_", " ", name)
    return folded(apart)


def _unit(spellings: dict[str, str], text: str, around: str) -> str | None:
    for unit, spelling in spellings.items():
        if re.fullmatch(around.format(spelling), text):
            return unit
    return None


_ALONE = r"[(\[]? ?(?:{}) ?[)\]]?"
_IN_BRACKETS = r".*[(\[](?:{})[)\]].*"
_AT_END = r"(?:.*[\s(\[/])?(?:{})\s?[)\]]?"


def volts(text: str) -> str | None:
    """Returns uV, mV, nV or V if the whole text is a unit of voltage, or else None."""
    return _unit(_VOLTS, folded(text), _ALONE)


def time(text: str) -> str | None:
    """Returns a key of SECONDS_IN if the whole text is a unit of time, or else None."""
    return _unit(_TIMES, folded(text), _ALONE)


def volts_in_name(name: str) -> str | None:
    """Returns the unit in a name such as `ECG (mV)`. The V of `Lead V` is not a unit."""
    if re.search(r"(lead|e[ck]g) v$", folded(name)):
        return None
    return _unit(_VOLTS, words(name), _AT_END) or _unit(_VOLTS, words(name), _IN_BRACKETS)


def time_in_name(name: str) -> str | None:
    """Returns the unit that ends a name such as `time (ms)`, or None."""
    return _unit(_TIMES, words(name), _AT_END)
