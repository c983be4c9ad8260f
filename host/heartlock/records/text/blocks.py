"""A text file as blocks of whole lines, whatever its encoding and line ends."""

import io
import re
from collections.abc import Generator

import charset_normalizer

from heartlock.errors import InputError
from heartlock.records.text import packet_cells, wide_rows

_BLOCK_LENGTH = 1 << 21
_LINE_LENGTH_MAX = 10_000
_ENCODINGS = [
    "utf_8",
    "utf_16",
    "utf_16_le",
    "utf_16_be",
    "utf_32",
    "utf_32_le",
    "utf_32_be",
    "cp1252",
    "cp1251",
]
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f\ufffd-\uffff]")
_NOT_TEXT_SHARE = 0.08


def _has_long_line(text: str) -> bool:
    """Whether any of the text's consecutive windows of the maximum line length lacks a newline."""
    starts = range(0, len(text) - _LINE_LENGTH_MAX + 1, _LINE_LENGTH_MAX)
    return any(text.find("\n", start, start + _LINE_LENGTH_MAX) < 0 for start in starts)


def read(file: io.BufferedReader, name: str) -> Generator[str, None, None]:
    """Yields the file's text in blocks that each end with a newline."""
    start = file.peek()
    # It must end between two characters: before an ASCII byte, on a multiple of four.
    end = next((at for at in reversed(range(4, len(start), 4)) if start[at:][:1].isascii()), None)
    matches = charset_normalizer.from_bytes(start[:end], cp_isolation=_ENCODINGS, threshold=1)
    match = max(
        matches,
        key=lambda each: each.encoding == "utf_8" and each.multi_byte_usage > 0,
        default=None,
    )
    with io.TextIOWrapper(file, match.encoding if match else "utf_8", errors="replace") as text:
        block = text.read(_BLOCK_LENGTH).removeprefix("\ufeff")
        opening = block[:_LINE_LENGTH_MAX]
        is_one_line = "\n" not in opening and not opening.isascii()  # binary, read as UTF-16
        if is_one_line or len(_NOT_TEXT.findall(opening)) > _NOT_TEXT_SHARE * len(opening):
            raise InputError(
                f"{name} is binary, and of no format that can be read. A WFDB record needs its "
                ".hea file beside it; export any other ECG as CSV or EDF."
            )
        if wide_rows.are_in(block):
            block = wide_rows.as_table(block + text.read(wide_rows.LENGTH_MAX), name)
        open_packets = packet_cells.opener_for(block)
        while block:
            block += text.readline(2 * _LINE_LENGTH_MAX)
            if _has_long_line(block):
                raise InputError(f"{name} has a line that is too long. Give one sample a line.")
            yield open_packets(block if block.endswith("\n") else f"{block}\n")
            block = text.read(_BLOCK_LENGTH)
