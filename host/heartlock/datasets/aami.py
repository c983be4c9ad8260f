"""The beat classes and the match window of ANSI/AAMI EC57."""

from collections.abc import Sequence
from dataclasses import dataclass

WINDOW_SECONDS = 0.15

CLASSES = "NSVFQ"

# `e` and `j` are S here, as in bxb; many papers count them as N.
_SYMBOLS = {"N": "NLRB", "S": "AaJSejn", "V": "VrE", "F": "F", "Q": "Q/f?"}
CLASS_OF_SYMBOL = {symbol: name for name, symbols in _SYMBOLS.items() for symbol in symbols}

Span = tuple[float, float]  # start and end, in seconds


@dataclass(frozen=True)
class Beats:
    """The times and AAMI classes of a record's beats."""

    times: Sequence[float]  # seconds, rising
    classes: Sequence[str]
