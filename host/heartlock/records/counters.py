"""Finds lost rows from a column that counts them."""

import numpy as np

from heartlock.records.series import Gap, pieces
from heartlock.records.signal import Series

# A column that skips more often, or further, does not count samples.
_SKIPPING_SHARE = 0.02
_SKIPS_ALWAYS_ALLOWED = 3
_SKIP_MAX = 1 << 24


def skipped(counts: Series) -> list[Gap]:
    """Returns the gaps that a counter shows. A fall after a count of 2^n - 1 is a wrap."""
    gaps: list[Gap] = []
    highest, last_row, last_count = 0, np.empty(0, np.int64), np.empty(0)
    for first, piece in pieces(counts):
        known = np.flatnonzero(np.abs(piece) < np.iinfo(np.int64).max)
        rows = np.concatenate([last_row, first + known])
        values = np.concatenate([last_count, piece[known]])
        last_row, last_count = rows[-1:], values[-1:]
        highest = max(highest, int(values.max(initial=0)))

        steps = np.diff(values)
        if (highest + 1).bit_count() == 1:
            steps[steps < 0] += highest + 1
        lost = steps - np.diff(rows)
        # A garbled count steps away and back, and a log's first line may be a fragment.
        falls = np.pad(steps < 0, 1)
        is_garbled = falls[:-2] | falls[2:] | (rows[:-1] == 0)
        for index in np.flatnonzero((lost >= 1) & (lost <= _SKIP_MAX) & ~is_garbled):
            gaps.append(Gap(int(rows[index + 1]), int(lost[index])))
        if len(gaps) > _SKIPS_ALWAYS_ALLOWED + _SKIPPING_SHARE * len(counts):
            return []
    return gaps
