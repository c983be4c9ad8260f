"""Reads the ECG of a text file."""

import io
import itertools
import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import PurePath

from heartlock.records import polar, tables
from heartlock.records.selection import Selection
from heartlock.records.signal import Signal, checked_rate
from heartlock.records.text import biopac, blocks, layout, plan, preamble
from heartlock.records.text.plan import Plan
from heartlock.records.text.rows import Rows

_HEAD_LINES = 1500

# The rate is first worked out from this many rows, which tells how many more an excerpt needs.
_FIRST_ROWS = 1 << 20
_ROWS_MARGIN = 0.02


def _began(chosen: Plan, head: list[str]) -> datetime | None:
    """Returns the date in the first row's time column, or else the date above the table."""
    above = chosen.layout.preamble
    first_row = [] if chosen.roles.clock is None else head[len(above) :][:1]
    return preamble.stated_start([*first_row, *above])


def _signal(rows: Rows, chosen: Plan, selection: Selection, name: str) -> Signal:
    notes = (*chosen.notes, *rows.notes())
    signal = Signal(rows.values, chosen.channel, chosen.rate, chosen.units, notes)
    roles = chosen.roles
    signal = replace(signal, other_leads=roles.other_leads)
    if roles.clock is not None:
        clock = chosen.columns[roles.clock]
        signal = tables.by_clock(signal, clock, rows.stamps, selection.rate, name)

    logged_bpm = rows.logged_heart_rate(polar.checked_rows(signal.rate or polar.RATE))
    if selection.rate is None and chosen.rate is None:
        is_named = polar.is_mentioned([PurePath(name).name, *chosen.layout.preamble])
        signal = polar.check_rate(signal, logged_bpm, is_named=is_named)
    if logged_bpm and selection.units is None:
        signal = polar.with_units(signal, selection.rate or signal.rate)
    if roles.counter is not None:
        counter = chosen.columns[roles.counter]
        signal = tables.by_counter(signal, counter, rows.stamps, selection.rate, name)
    return signal


def _read_rows(rows: Rows, body: Iterator[str], count: float) -> None:
    while len(rows) < count and (block := next(body, None)) is not None:
        if block:
            rows.add(block)


def _read(body: Iterator[str], name: str, selection: Selection) -> Signal:
    first_block = biopac.with_plain_header(next(body, ""))
    head = first_block.split("\n", _HEAD_LINES)[:-1]
    chosen = plan.make(layout.find(head, name), selection.channel, name)
    below_preamble = first_block.split("\n", len(chosen.layout.preamble))[-1]
    body = itertools.chain([below_preamble], body)

    rows = Rows(chosen, name)
    _read_rows(rows, body, _FIRST_ROWS)
    signal, first_rows = _signal(rows, chosen, selection, name), len(rows)
    if first_rows >= _FIRST_ROWS:
        rate = checked_rate(name, signal.rate if selection.rate is None else selection.rate)
        needed = (selection.start + selection.length) * rate * (1 + _ROWS_MARGIN)
        _read_rows(rows, body, math.inf if tables.REORDERED in signal.notes else needed)
    if len(rows) != first_rows:
        signal = _signal(rows, chosen, selection, name)
    return replace(signal, began=None if tables.REORDERED in signal.notes else _began(chosen, head))


def read(file: io.BufferedReader, name: str, selection: Selection) -> Signal:
    """Reads the ECG. A long file is parsed only to the end of the selected part."""
    with closing(blocks.read(file, name)) as body:
        return _read(body, name, selection)
