"""Decides which cells of a text file to read, from its layout."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from heartlock.errors import InputError
from heartlock.records import channels, columns, units
from heartlock.records.columns import Column, Roles
from heartlock.records.text import cells, opensignals, preamble
from heartlock.records.text.cells import Kind, Numbers
from heartlock.records.text.layout import Layout
from heartlock.records.text.times_of_day import TimesOfDay
from heartlock.records.wording import listed, quoted

_LABEL_NAME = re.compile(r"source|type|kind|channel|lead|signal|sensor|stream|name|variable|label")


@dataclass(frozen=True)
class Labels:
    """For logs whose rows are labelled by kind: the label's column, and the ECG's label key."""

    column: int
    ecg: str


@dataclass(frozen=True)
class Plan:
    """Which cells of a text file hold the ECG, with the rate in Hz and the units, if stated."""

    layout: Layout
    columns: list[Column]
    roles: Roles
    labels: Labels | None
    channel: str
    rate: float | None
    units: str | None
    notes: tuple[str, ...]


def label_key(label: str) -> str:
    """Normalises a label, ignoring case, spaces, punctuation and colour codes."""
    return re.sub(r"\x1b\[[\d;]*m|[\W_]", "", units.folded(label))


def _cell_unit(layout: Layout, index: int) -> str:
    found = Counter(cells.unit_of(row[index]) for row in layout.sample[:20])
    return max(found, key=found.__getitem__, default="") or ""


def reader_of(layout: Layout, index: int) -> Numbers | TimesOfDay:
    """Returns a new parser for the column's kind of value."""
    is_time_of_day = layout.kinds[index] is Kind.TIME_OF_DAY
    return TimesOfDay() if is_time_of_day else Numbers(_cell_unit(layout, index))


def _texts(layout: Layout, index: int) -> Counter[str]:
    return Counter(row[index] for row in layout.sample if row[index])


def _column(layout: Layout, index: int, names: list[str] | None) -> Column:
    name = names[index] if names and index < len(names) else f"column {index}"
    if not names and index and layout.kinds[index - 1] is Kind.TEXT:
        labels = list(_texts(layout, index - 1))
        if len(labels) == 1 and labels[0][0].isalpha():  # a serial plotter's ecg:512
            name = labels[0]
    if layout.kinds[index] is Kind.TEXT:
        return Column(name, None)
    if unit := _cell_unit(layout, index):
        name = f"{name} ({unit})"
    texts = pl.Series([row[index] for row in layout.sample], dtype=pl.String)
    values, _ = reader_of(layout, index).read(texts) if len(texts) else (np.empty(0), None)
    return Column(name, values, layout.kinds[index] is Kind.TIME_OF_DAY)


def _label_column(layout: Layout) -> int | None:
    """Finds the column that says which channel, or which kind of value, each row holds."""
    names = layout.names
    for index, each in enumerate(names or []):
        is_few = 0 < len(_texts(layout, index)) <= columns.CHANNELS_MAX < len(layout.sample)
        others = [i for i, kind in enumerate(layout.kinds) if kind is Kind.NUMBER and i != index]
        has_values = any(not columns.is_time_name((names or [])[i]) for i in others)
        if columns.is_channel_name(each) and is_few and has_values:
            return index
    if names and channels.ecg_channel(names) is not None:
        return None
    for index, kind in enumerate(layout.kinds):
        if kind is not Kind.TEXT:
            continue
        texts = _texts(layout, index)
        has_ecg = channels.ecg_channel(list(texts)) is not None
        if names and (has_ecg or _LABEL_NAME.fullmatch(units.words(names[index]))):
            return index
        is_before_value = layout.kinds[index + 1 :][:1] == [Kind.NUMBER]
        is_varied = len({label_key(text) for text in texts}) > 1
        is_on_every_row = texts.total() == len(layout.sample)
        is_alone = layout.kinds.count(Kind.TEXT) == 1
        if not names and is_before_value and is_on_every_row and (is_varied or is_alone):
            return index if any(map(str.isalpha, "".join(texts))) else None
    return None


def _ecg_label(found: list[str], wanted: str | None, name: str, *, all_are_ecg: bool) -> str:
    if wanted is not None:
        return next(each for each in found if label_key(each) == label_key(wanted))
    signals = [each for each in found if not columns.is_other_measure(each)]
    if (named := channels.ecg_channel(signals)) is not None:
        return signals[named]
    if not signals or (len({label_key(each) for each in signals}) > 1 and not all_are_ecg):
        raise InputError(
            f"Cannot tell which rows of {name} are the ECG. "
            f"--channel takes {listed([quoted(each) for each in sorted(found)])}."
        )
    return signals[0]


def _sensor_channel(header: opensignals.Header, name: str) -> int:
    if not header.candidates:
        raise InputError(
            f"None of the sensors in {name} is an ECG. If one is, --channel takes "
            f"{channels.list_channels(header.names)}."
        )
    names = [header.names[index] for index in header.candidates]
    if len(names) > 1 and channels.ecg_channel(names) is None:
        raise channels.cannot_tell(name, "channel", header.names)
    return header.candidates[0]


def _for_opensignals(
    layout: Layout, header: opensignals.Header, wanted: str | None, name: str
) -> Plan:
    if len(header.names) > len(layout.kinds):
        raise InputError(f"{name} has fewer columns than its header names. Export it again.")
    described = [_column(layout, index, header.names) for index in range(len(layout.kinds))]
    if wanted is None:
        ecg = _sensor_channel(header, name)
        notes = channels.choice_notes(header.names, ecg)
    else:
        ecg, notes = channels.channel_asked_for(header.names, wanted), ()
    roles = Roles(ecg, clock=None, counter=0 if ecg else None, heart_rate=None, notes=notes)
    return Plan(layout, described, roles, None, header.names[ecg], header.rate, None, notes)


def make(layout: Layout, wanted: str | None, name: str) -> Plan:
    """Chooses the ECG's column or rows in file `name`. `wanted` is the user's --channel, if any."""
    if header := opensignals.read(layout.preamble, name):
        return _for_opensignals(layout, header, wanted, name)

    labels, label = None, None
    if (label_column := _label_column(layout)) is not None:
        found = sorted(_texts(layout, label_column))
        is_asked = wanted is not None and label_key(wanted) in map(label_key, found)
        all_are_ecg = channels.ecg_channel(layout.names or []) is not None or len(found) == 1
        label = _ecg_label(found, wanted if is_asked else None, name, all_are_ecg=all_are_ecg)
        labels, wanted = Labels(label_column, label_key(label)), None if is_asked else wanted
        ours = [row for row in layout.sample if label_key(row[label_column]) == labels.ecg]
        layout = replace(layout, sample=ours)

    described = [_column(layout, index, layout.names) for index in range(len(layout.kinds))]
    if labels:
        described[labels.column] = Column(described[labels.column].name, None)
    roles = columns.assign(described, wanted, name, is_text=True)
    stated = preamble.read(layout.preamble)
    column = described[roles.ecg].name
    channel = label or (column if layout.names else stated.lead or column)
    volts = units.volts_in_name(column) or units.volts_in_name(label or "") or stated.units
    rate, notes = stated.rate or columns.stated_rate(described), roles.notes
    if label and all_are_ecg and len(found) > 1 and not is_asked:
        notes += (
            f"Channel {quoted(label)} was taken. --channel takes {listed([*map(quoted, found)])}.",
        )
    if roles.packet:
        notes += (f"Each row was read as a packet of {1 + len(roles.packet)} samples.",)
    if stated.rate:
        notes += (f"The rate is from the line {quoted(stated.rate_line)}.",)
    return Plan(layout, described, roles, labels, channel, rate, volts, notes)
