"""Collects the ECG of a text file, and its clock or counter, block after block."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import polars as pl

from heartlock.errors import InputError
from heartlock.records.columns import is_heart_rate
from heartlock.records.series import Lazy, Spool
from heartlock.records.signal import Series, Values
from heartlock.records.text import parsing
from heartlock.records.text.cells import VALUE_KINDS, Kind, Mask, kind_of
from heartlock.records.text.plan import Labels, Plan, label_key, reader_of
from heartlock.records.wording import counted, listed, quoted

# A serial line garbles a few rows. More than this share means that the layout was misjudged.
_UNREADABLE_SHARE = 0.05

# Logged heart rates are kept for this many of the ECG's first rows.
_HEART_RATE_ROWS = 1 << 17

_IS_OFF = r"(?i)^\W*([123]([.,]0*)?|true|yes|off|wahr|vrai)\W*$"
_IS_NOT_ON = r"(?i)^\W*(0([.,]0*)?|false|no|off|falsch|faux)\W*$"
_MESSAGE = r"(^#\s|^//|[A-Za-z][A-Za-z ]+[:=])"
_LAST_LINE_LENGTH_MAX = 1 << 15


def _last_line(block: str) -> str:
    return block[-_LAST_LINE_LENGTH_MAX:].rstrip(f"{parsing.BLANKS}\n").rpartition("\n")[2]


def _without(values: Values, is_dropped: Mask) -> Values:
    return np.where(is_dropped, np.nan, values) if is_dropped.any() else values


def _where(texts: pl.Series, test: Callable[[str], bool]) -> Mask:
    return texts.is_in(
        pl.Series(filter(test, texts.unique()), dtype=pl.String).implode()
    ).to_numpy()


class Rows:
    """The rows of a text file that have been read so far."""

    def __init__(self, plan: Plan, name: str) -> None:
        self._plan, self._name = plan, name
        roles = plan.roles
        self._stamp_column = roles.stamps
        wanted = {roles.ecg, self._stamp_column, roles.heart_rate, *roles.packet}
        self._readers = {i: reader_of(plan.layout, i) for i in wanted if i is not None}
        self._lead_off_marks = dict.fromkeys(roles.lead_off, _IS_OFF)
        self._lead_off_marks |= dict.fromkeys(roles.lead_on, _IS_NOT_ON)
        self._values, self._stamps = Spool(), Spool()
        self._length = 0  # up to the last row that is not a footer
        self._lines = len(plan.layout.preamble)
        self._blank_lines = self._blank_lines_inside = self._unreadable = self._rows = 0
        self._first_unreadable = ""
        self._other_labels: Counter[str] = Counter()
        self._heart_rates: list[tuple[int, float]] = []

    def __len__(self) -> int:
        return self._length

    @property
    def values(self) -> Series:
        """The ECG in the file's units, with NaN for unreadable rows."""
        return Lazy(self._length, self._values.read)

    @property
    def stamps(self) -> Series:
        """The value of the clock or the counter in each row."""
        return Lazy(self._length, self._stamps.read)

    def logged_heart_rate(self, rows: int) -> float | None:
        """Returns the median heart rate, in bpm, that the file logs in its first `rows` rows."""
        found = [bpm for row, bpm in self._heart_rates if row <= rows]
        return float(np.median(found)) if found else None

    def add(self, block: str) -> None:
        """Parses the next block of lines. Raises InputError if too many are unreadable."""
        cells, roles = self._parse(block), self._plan.roles
        size = 1 + len(roles.packet)
        values, is_unreadable = self._read(cells, self._plan.roles.ecg)
        is_unreadable |= cells.is_too_wide
        is_unreadable[-1:] |= self._is_totals(_last_line(block))
        is_kept = is_ecg = np.ones(len(values), bool)
        if self._plan.labels:
            is_kept = is_ecg = self._is_ecg(cells, self._plan.labels, values)
        elif is_unreadable.any():
            is_kept = is_ecg = ~self._are_messages(block, cells, is_unreadable)
        if self._stamp_column is not None:
            stamps, is_bad_stamp = self._read(cells, self._stamp_column)
            is_unreadable |= is_bad_stamp
            # If a row with no stamp stood for a sample, the stamps around it will show a gap.
            is_kept = is_ecg & (np.isfinite(stamps) | (np.isfinite(values) & ~is_unreadable))
            stamps = _without(stamps, cells.is_too_wide)
            if roles.packet:  # a counter counts packets, and a stamp is its first sample's
                stamps = np.pad(stamps[:, None], [(0, 0), (0, size - 1)], constant_values=np.nan)
                stamps *= size if roles.clock is None else 1
            self._stamps.append(stamps if is_kept.all() else stamps[is_kept])

        self._count_unreadable(block, cells, is_unreadable & is_ecg)
        if self._length < _HEART_RATE_ROWS:
            self._keep_heart_rates(cells, values, is_kept)
        self._find_end(cells, is_kept, is_kept & ~(is_unreadable | cells.is_bare), size)
        if roles.packet:
            values = np.column_stack([values, *(self._read(cells, i)[0] for i in roles.packet)])
        for column, mark in self._lead_off_marks.items():
            is_unreadable |= cells.columns[column].str.contains(mark).fill_null(False).to_numpy()
        values = _without(values.T, is_unreadable).T
        self._values.append(values if is_kept.all() else values[is_kept])
        self._blank_lines += cells.line_count - len(values)
        self._lines += cells.line_count

    def _is_totals(self, line: str) -> bool:
        """Whether a line starts with a word where others have a value, like a row of totals."""
        layout = self._plan.layout
        (row,) = layout.dialect.split([line])
        return layout.kinds[0] in VALUE_KINDS and kind_of(row[0]) is Kind.TEXT

    def _parse(self, block: str) -> parsing.Cells:
        layout = self._plan.layout
        types = {index: reader.dtype for index, reader in self._readers.items()}
        types |= dict.fromkeys(self._lead_off_marks, pl.String)
        if self._plan.labels:
            types[self._plan.labels.column] = pl.String
        has_commas = any(reader.decimal_mark == "," for reader in self._readers.values())
        width = len(layout.kinds)
        return parsing.parse(block, layout.dialect, width, types, decimal_comma=has_commas)

    def _read(self, cells: parsing.Cells, column: int) -> tuple[Values, Mask]:
        values, is_unreadable = self._readers[column].read(cells.columns[column])
        return values, is_unreadable.copy()

    def _is_ecg(self, cells: parsing.Cells, labels: Labels, values: Values) -> Mask:
        """Marks the ECG's rows. Without stamps, garbled rows are kept so that they leave a gap."""
        texts = cells.columns[labels.column].fill_null("")
        is_other = _where(texts, lambda text: label_key(text) != labels.ecg)
        if self._stamp_column is None:
            is_other = is_other & np.isfinite(values)
        self._other_labels.update(text.strip() for text in texts.filter(is_other) if text.strip())
        return ~is_other

    def _are_messages(self, block: str, cells: parsing.Cells, is_unreadable: Mask) -> Mask:
        """Marks comments and messages such as `BPM: 72`, which are dropped without a gap."""
        if Kind.TEXT in self._plan.layout.kinds:
            return np.zeros_like(is_unreadable)
        lines = parsing.lines_of(block).gather(cells.lines)
        kinds = lines.str.extract(_MESSAGE).set(pl.Series(~is_unreadable), None)
        self._other_labels.update(kind.strip(" :=") for kind in kinds.drop_nulls())
        return kinds.is_not_null().to_numpy()

    def _keep_heart_rates(self, cells: parsing.Cells, values: Values, is_kept: Mask) -> None:
        if self._plan.roles.heart_rate is not None:
            rates, _ = self._read(cells, self._plan.roles.heart_rate)
        elif self._plan.labels:
            texts = cells.columns[self._plan.labels.column].fill_null("")
            rates = _without(values, ~_where(texts, is_heart_rate))
        else:
            return
        rows = self._values.length + np.cumsum(is_kept)
        self._heart_rates += zip(rows[rates > 0], rates[rates > 0], strict=True)

    def _find_end(self, cells: parsing.Cells, is_kept: Mask, is_sample: Mask, size: int) -> None:
        """Ends the signal at the last sample, so that a footer does not become a gap."""
        if is_sample.any():
            last = len(is_sample) - 1 - int(np.argmax(is_sample[::-1]))
            self._length = self._values.length + size * int(np.count_nonzero(is_kept[: last + 1]))
            self._blank_lines_inside = self._blank_lines + int(cells.lines[last]) - last

    def _count_unreadable(self, block: str, cells: parsing.Cells, is_unreadable: Mask) -> None:
        self._rows += len(is_unreadable)
        self._unreadable += int(np.count_nonzero(is_unreadable))
        if self._unreadable and not self._first_unreadable:
            line = int(cells.lines[np.argmax(is_unreadable)])
            text = block.split("\n", line + 1)[line]
            self._first_unreadable = f"line {self._lines + line + 1}, {quoted(text)}"
        if self._unreadable > _UNREADABLE_SHARE * self._rows:
            raise InputError(
                f"Too many rows of {self._name} are not like the rest, or hold no number in column "
                f"{quoted(self._plan.columns[self._plan.roles.ecg].name)}; the first is "
                f"{self._first_unreadable}. Correct them, or check --channel."
            )

    def notes(self) -> list[str]:
        """Returns notes for the user on the rows that were left out or unreadable."""
        notes = []
        if self._other_labels:
            others = [f"{count} {quoted(each)}" for each, count in self._other_labels.most_common()]
            notes.append(f"Rows of other kinds were left out: {listed(others)}.")
        if self._unreadable:
            notes.append(
                f"{counted(self._unreadable, 'line')} could not be read, and gave no sample; the "
                f"first is {self._first_unreadable}."
            )
        if self._blank_lines_inside and self._stamp_column is None:
            notes.append(
                f"Skipped {counted(self._blank_lines_inside, 'blank line')} among the samples. "
                "Write NaN for a sample that is missing."
            )
        return notes
