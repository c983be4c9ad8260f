"""A text file as blocks of whole lines, whatever its encoding and line ends."""

import io
import json
import re
from collections.abc import Generator

from heartlock.errors import InputError

_BLOCK_LENGTH = 1 << 21
_LINE_LENGTH_MAX = 10_000

_INSPECTED_LENGTH = 1 << 14
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f\ufffd-\uffff]")
_NOT_TEXT_SHARE = 0.2


def _is_binary(start: str) -> bool:
    """Whether decoded text is really binary. Binary read as UTF-16 has letters but no newlines."""
    if "\n" not in start and not start.isascii():
        return True
    return len(_NOT_TEXT.findall(start)) > _NOT_TEXT_SHARE * len(start)


def _has_long_line(text: str) -> bool:
    """Whether any of the text's consecutive windows of the maximum line length lacks a newline."""
    starts = range(0, len(text) - _LINE_LENGTH_MAX + 1, _LINE_LENGTH_MAX)
    return any(text.find("\n", start, start + _LINE_LENGTH_MAX) < 0 for start in starts)


def read(file: io.BufferedReader, name: str) -> Generator[str, None, None]:
    """Yields the file's text in blocks that each end with a newline."""
    encoding = json.detect_encoding(file.peek())  # UTF-8, -16 or -32, with or without a BOM
    with io.TextIOWrapper(file, encoding, errors="replace") as text:
        block = text.read(_BLOCK_LENGTH)
        if _is_binary(block[:_INSPECTED_LENGTH]):
            raise InputError(
                f"{name} is binary, and neither EDF nor NumPy. A WFDB record needs its .hea file "
                "beside it; export any other ECG as CSV or EDF."
            )
        while block:
            block += text.readline(2 * _LINE_LENGTH_MAX)
            if _has_long_line(block):
                raise InputError(f"{name} has a line that is too long. Give one sample a line.")
            yield block if block.endswith("\n") else f"{block}\n"
            block = text.read(_BLOCK_LENGTH)
