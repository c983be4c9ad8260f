"""Writes a Holter summary as a CSV file or a JSON file."""

import csv
import json
from pathlib import Path

from heartlock import __version__
from heartlock.export.holter import rows
from heartlock.export.holter.model import Holter
from heartlock.util import output_files
from heartlock.util.formatting import spreadsheet_text

_SIGNATURE = "Holter report by Heartlock "


def write_json(path: Path, holter: Holter) -> None:
    """Writes one object: the summary, and a list for each type of row."""
    document = {
        "generator": _SIGNATURE + __version__,
        "summary": rows.summary(holter),
        **rows.sections(holter),
    }
    with output_files.draft_of(path) as draft:
        text = json.dumps(document, indent=1, allow_nan=False)
        draft.write_text(text + "\n", encoding="utf-8")


def write_csv(path: Path, holter: Holter) -> None:
    """Writes one table, whose first column gives each row's type."""
    sections = {"summary": [rows.summary(holter)], **rows.sections(holter)}
    table = [
        _cells({"event": "generator", "text": _SIGNATURE + __version__}),
        *(_cells({"event": name, **row}) for name, some in sections.items() for row in some),
    ]
    first_columns = ["event", "date", "start", "kind", "duration", "text"]
    columns = dict.fromkeys([*first_columns, *(column for row in table for column in row)])
    with (
        output_files.draft_of(path) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.DictWriter(file, list(columns))
        writer.writeheader()
        writer.writerows(table)


def _cells(row: rows.Row) -> rows.Row:
    """Gives each nested count a column of its own, such as `classes_V`."""
    cells: rows.Row = {}
    for key, value in row.items():
        if isinstance(value, dict):
            cells |= {f"{key}_{name}": count for name, count in value.items()}
        else:
            cells[key] = spreadsheet_text(value) if isinstance(value, str) else value
    return cells
