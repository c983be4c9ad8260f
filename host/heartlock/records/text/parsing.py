"""Divides a block of lines into columns."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heartlock.records.text.cells import Mask, tidied
from heartlock.records.text.dialect import Dialect

Types = Mapping[int, type[pl.DataType]]  # by the number of each column that is wanted

_QUOTE = '"'

# A line of only these is blank: spaces, padding, DOS's end of file, and a second byte-order mark.
BLANKS = " \0\x1a\ufeff"


@dataclass(frozen=True)
class Cells:
    """The wanted columns of one block, with flags for each row."""

    columns: dict[int, pl.Series]
    lines: NDArray[np.int64]  # each row's line number within the block
    line_count: int
    is_too_wide: Mask
    is_bare: Mask  # the row has only separators


def lines_of(block: str) -> pl.Series:
    """Splits a block that ends with a newline into its lines."""
    return pl.Series([block[:-1]]).str.split("\n").explode()


def _table(text: str, separator: str, width: int, types: Types, **options: Any) -> pl.DataFrame:
    """Parses the text with one spare column, which reveals rows that have too many cells."""
    return pl.read_csv(
        text.encode(),
        has_header=False,
        separator=separator,
        schema={str(index): types.get(index, pl.String) for index in range(width + 1)},
        missing_columns="insert",
        extra_columns="ignore",
        truncate_ragged_lines=True,
        raise_if_empty=False,
        **options,
    )


def _cells(table: pl.DataFrame, types: Types, lines: NDArray[np.int64], line_count: int) -> Cells:
    spare = table.to_series(-1)
    is_too_wide = is_bare = np.zeros(table.height, bool)
    if spare.null_count() < table.height:
        is_too_wide = (tidied(spare) != "").to_numpy()
    if all(dtype == pl.String for dtype in table.dtypes):
        are_empty = pl.all().fill_null("").str.strip_chars() == ""
        is_bare = table.select(pl.all_horizontal(are_empty)).to_series().to_numpy()
    columns = {index: table.to_series(index) for index in types}
    return Cells(columns, lines, line_count, is_too_wide, is_bare)


def _parse_clean(
    block: str, dialect: Dialect, width: int, types: Types, decimal_comma: bool
) -> Cells | None:
    """The fast path, in which polars also converts the numbers. Returns None for a messy block."""
    if dialect.rewrites:
        return None
    if decimal_comma and "." in block:  # the points may separate thousands
        types = dict.fromkeys(types, pl.String)
    with contextlib.suppress(pl.exceptions.PolarsError):
        table = _table(block, dialect.separator, width, types, decimal_comma=decimal_comma)
        may_have_blank_lines = all(column.has_nulls() for column in table)
        has_joined_lines = _QUOTE in block and table.height != block.count("\n")
        if not (may_have_blank_lines or has_joined_lines):
            return _cells(table, types, np.arange(table.height), table.height)
    return None


def parse(block: str, dialect: Dialect, width: int, types: Types, *, decimal_comma: bool) -> Cells:
    """Splits a block into the columns in `types`, of a table `width` wide. Skips blank lines."""
    if clean := _parse_clean(block, dialect, width, types, decimal_comma):
        return clean

    lines = lines_of(block)
    is_kept = lines.str.strip_chars(BLANKS) != ""
    kept = dialect.rewrite(lines.filter(is_kept))
    if _QUOTE in block:
        # A stray quote must not swallow the lines after it.
        is_stray = kept.str.count_matches(_QUOTE, literal=True) % 2 == 1
        kept = kept.str.replace_all(_QUOTE, "", literal=True).zip_with(is_stray, kept)
        kept = kept.str.replace_all(rf" *(^|$|[{dialect.separator}]) *", "${1}")
    text = (kept + "\n").str.join().item()
    numbers = np.flatnonzero(is_kept)
    with contextlib.suppress(pl.exceptions.PolarsError):
        table = _table(text, dialect.separator, width, {})
        if table.height == len(kept):
            return _cells(table, types, numbers, len(lines))
    table = _table(text, dialect.separator, width, {}, quote_char=None)
    return _cells(table, types, numbers, len(lines))
