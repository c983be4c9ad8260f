"""Turns a file that has each recording on one line into a table with a column for each."""

import csv
import itertools
import re
from collections.abc import Iterator

from heartlock.errors import InputError
from heartlock.records import units
from heartlock.records.wording import damage_reported

LENGTH_MAX = 1 << 26

_INSPECTED_LENGTH = 1 << 15
_VALUES_MIN = 300
# The column of samples in an export of Withings and of Fitbit, another that shows it to be one, and
# the channel's name.
_EXPORTS = {"signal": ("wearposition", "ECG {} (uV)"), "waveform samples": ("reading id", "ECG {}")}


def are_in(text: str) -> bool:
    """Whether one of the first lines has hundreds of numbers."""
    lines = text[:_INSPECTED_LENGTH].split("\n")
    return any(len(re.findall(r"\d[,;\t ]", line)) > _VALUES_MIN for line in lines)


def _recordings(lines: list[str]) -> Iterator[tuple[str, str, list[str]]]:
    """Yields the rate, the name and the samples of each row of an export."""
    header = next((line for line in lines if re.search("(?i)wearposition|reading.id", line)), "")
    rows = csv.reader(
        lines[lines.index(header) :] if header else [], delimiter=max(",;\t", key=header.count)
    )
    names = [units.words(each) for each in next(rows, [])]
    for column, (other, channel) in _EXPORTS.items():
        for number, cells in enumerate(rows if {column, other} <= set(names) else []):
            row = dict(zip(names, cells, strict=False))
            if samples := re.findall(r"-?[\d.]+", row.get(column, "")):
                yield row.get("frequency", ""), channel.format(number), samples


def _cells(line: str) -> list[str]:
    """Commas are decimal marks if anything else separates the values."""
    separator = next((each for each in ("\t", ";", ", ") if each in line), None)
    is_spaced = line.count(" ") > _VALUES_MIN
    return line.strip("[] ,;\t").split(separator or (None if is_spaced else ","))


def as_table(text: str, name: str) -> str:
    """Returns the table. Lines of few numbers above the recordings stay as its titles."""
    if len(text) > LENGTH_MAX:
        raise InputError(f"{name} has a line that is too long. Give one sample a line.")
    csv.field_size_limit(LENGTH_MAX)
    lines = text.split("\n")
    with damage_reported(name, "export"):
        recordings = list(_recordings(lines))
    titles = [line for line in lines if line.strip() and not are_in(line)]
    if recordings:
        titles = [f"Sample rate: {recordings[0][0]}"]
        columns = [
            [each, *samples] for rate, each, samples in recordings if rate == recordings[0][0]
        ]
    else:
        columns = [_cells(line) for line in lines if are_in(line)]
    if len(columns) > _VALUES_MIN:
        raise InputError(f"{name} has over {_VALUES_MIN} values a line. Give one sample a line.")
    rows = itertools.zip_longest(*columns, fillvalue="")
    return "\n".join([*titles, *map("\t".join, rows)])
