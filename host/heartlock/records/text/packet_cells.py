"""Spreads a packet that is written as a list in one cell, such as "[3, 5, 8]", over columns."""

import re
from collections.abc import Callable

_ONE_NUMBER = r'-?\d{1,3}(?:[, ]\d{3}){1,6}(?:[.,]\d+)?"'  # with its thousands separated
_LIST = re.compile(
    rf'(?:"\[|"(?!{_ONE_NUMBER})|\[) *(-?[\d.]+(?:[,; ] *-?[\d.]+){{3,}}) *(?:\]"|"|\])'
)
_INSPECTED_LINES = 100


def opener_for(first_block: str) -> Callable[[str], str]:
    """Returns what to do to each block of the file: nothing, unless most lines have such a list."""
    lines = first_block.split("\n", _INSPECTED_LINES)[:-1]
    listed = [line for line in lines if _LIST.search(line)]
    if 2 * len(listed) <= len(lines):
        return str
    separator = max(",;\t", key=_LIST.sub("", listed[-1]).count)

    def spread(found: re.Match[str]) -> str:
        return re.sub(r"[,; ] *", separator, found[1])

    return lambda block: _LIST.sub(spread, block)
