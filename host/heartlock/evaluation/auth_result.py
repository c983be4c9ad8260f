"""The result of a test of authentication, for any protocol and method."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.evaluation.error_rates import Scores
from heartlock.evaluation.percentages import percent
from heartlock.util import output_files
from heartlock.util.formatting import spreadsheet_text

_USUAL_FALSE_ACCEPTS = 0.01

Figures = dict[str, float | None]


@dataclass(frozen=True)
class TrialTable:
    """Scores and verdicts, with a row for each probe and a column for each enrolled person."""

    names: list[str]  # of the people, who are the columns
    records: list[str]  # of each row
    scores: Scores
    accepted: NDArray[np.bool_]
    threshold: float

    def __post_init__(self) -> None:
        if np.isnan(self.scores.impostor).all():
            raise InputError(
                "There is nothing to compare: at least two people need a readable enrolment, and "
                "one a readable probe. Check --rate and --channel."
            )

    def figures(self) -> Figures:
        """Returns the figures that need only the scores, in per cent."""
        curve = self.scores.curve()
        low, high = self.scores.equal_error_interval()
        return {
            "equal_error": percent(curve.equal_error_rate),
            "equal_error_low": percent(low),
            "equal_error_high": percent(high),
            "false_rejects_at_1_percent": percent(curve.false_rejects_at(_USUAL_FALSE_ACCEPTS)),
        }

    def write_csv(self, path: Path) -> None:
        """Writes one line for each pair of a probe and an enrolled person."""
        names = [spreadsheet_text(name) for name in self.names]
        rows = zip(self.scores.owners, self.records, self.scores.values, self.accepted, strict=True)
        with (
            output_files.draft_of(path) as draft,
            # A folder's name need not be valid UTF-8.
            draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(["enrolled", "person", "record", "score", "accepted"])
            for owner, record, scores, verdicts in rows:
                for name, score, accepted in zip(names, scores, verdicts, strict=True):
                    cell = "" if np.isnan(score) else f"{score:.5f}"
                    writer.writerow(
                        [name, names[owner], spreadsheet_text(record), cell, int(accepted)]
                    )


@dataclass(frozen=True)
class Result:
    """One protocol's figures, and its trials if it has any."""

    people: int
    figures: Figures  # rates are per cent
    table: TrialTable | None = None
