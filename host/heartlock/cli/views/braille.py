"""Draws an ECG as Braille or ASCII characters."""

import numpy as np
from numpy.typing import NDArray

from heartlock.samples import END, Samples

# A Braille character is two dots wide and four high, and each dot is a bit of its code.
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_BRAILLE_BLANK = 0x2800
_DOTS_HIGH, _DOTS_WIDE = _DOT_BITS.shape

_SPAN_MIN = 500  # microvolts; keeps a flat line's noise from being scaled up to full height


def _dots(samples: Samples, width: int, height: int) -> NDArray[np.bool_]:
    """Each column is filled from its lowest sample to its highest, so that no R peak is lost."""
    is_real = samples > END
    if not is_real.any():
        return np.zeros((height, width), bool)
    values = np.where(is_real, samples, np.nan)
    highest, lowest = np.nanmax(values), np.nanmin(values)
    span = max(highest - lowest, _SPAN_MIN)
    rows = np.rint(((highest + lowest + span) / 2 - values) / span * (height - 1))

    starts = np.arange(width) * len(rows) // width
    joins = np.append(rows[starts[1:]], np.nan)  # each column reaches to the next one's start
    tops = np.fmin(np.fmin.reduceat(rows, starts), joins)
    bottoms = np.fmax(np.fmax.reduceat(rows, starts), joins)
    levels = np.arange(height)[:, None]
    dots: NDArray[np.bool_] = (tops <= levels) & (levels <= bottoms)
    return dots


def draw(samples: Samples, columns: int, lines: int, *, ascii_only: bool) -> list[str]:
    """Returns `lines` rows of `columns` characters, scaled to fit. Gaps are blank."""
    if ascii_only:
        return ["".join(line) for line in np.where(_dots(samples, columns, lines), "*", " ")]
    dots = _dots(samples, columns * _DOTS_WIDE, lines * _DOTS_HIGH)
    cells = dots.reshape(lines, _DOTS_HIGH, columns, _DOTS_WIDE)
    codes = (cells * _DOT_BITS[None, :, None, :]).sum(axis=(1, 3))
    return ["".join(chr(_BRAILLE_BLANK + code) if code else " " for code in line) for line in codes]
