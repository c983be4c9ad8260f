"""Designs the filter bank of Yin et al., "A 1.06 µW Smart ECG Processor in 65 nm CMOS"."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from heartlock.model.blob import Filter
from heartlock.samples import RATE
from heartlock.util import c_text

ORIGIN = "`make generate` from heartlock.codegen.filters"
Q15_ONE = 1 << 15
TAP_GROUP = 8  # the FIR kernel's HL_FIR_TAP_GROUP
DRIFT_TAPS = 18
DRIFT_BIN = 8  # samples averaged for each drift tap


@dataclass(frozen=True)
class Band:
    """A linear-phase band-pass filter, or a low-pass filter if `low_hz` is 0.

    An odd number of taps makes the delay a whole number of samples.
    """

    taps: int
    low_hz: float
    high_hz: float
    window: str | tuple[str, float] = "hamming"


# Each filter rejects 50 and 60 Hz mains hum, so none needs another filter before it.
BANK = {
    Filter.NOISE: Band(147, 1, 40),
    Filter.PEAK: Band(39, 3, 35),
    Filter.QRS: Band(39, 6, 22),
    Filter.BAND_5_40: Band(177, 5, 40),
    Filter.BAND_1_40: Band(177, 1, 40),
    Filter.BAND_5_50: Band(177, 5, 46.5),  # the highest edge that still rejects 50 Hz
    Filter.LOW_PASS: Band(79, 0, 44.5),  # does not distort the P and T waves
    Filter.SHORT_LOW_PASS: Band(39, 0, 41, ("kaiser", 3.8)),  # close to NOISE's upper edge
}


def design(band: Band) -> NDArray[np.int64]:
    """Returns Q15 taps. A band-pass filter's taps sum to exactly zero, to reject any offset."""
    if band.low_hz == 0:
        low_pass = signal.firwin(band.taps, band.high_hz, window=band.window, fs=RATE)
        return np.asarray(np.rint(low_pass * Q15_ONE), np.int64)
    taps = signal.firwin(
        band.taps, [band.low_hz, band.high_hz], pass_zero=False, window=band.window, fs=RATE
    )
    window = np.hamming(band.taps)
    taps -= taps.sum() * window / window.sum()
    rounded: NDArray[np.int64] = np.rint(taps * Q15_ONE).astype(np.int64)
    rounded[band.taps // 2] -= rounded.sum()
    return rounded


def drift_taps() -> NDArray[np.int64]:
    """Returns Q15 taps for the drift below 1 Hz that the noise filter removes.

    The taps apply to the means of bins of DRIFT_BIN samples.
    """
    noise = BANK[Filter.NOISE]
    drift = design(Band(noise.taps, 0, noise.high_hz)) - design(noise)
    first = (noise.taps - DRIFT_TAPS * DRIFT_BIN) // 2
    bins = drift[first:][: DRIFT_TAPS * DRIFT_BIN].reshape(DRIFT_TAPS, DRIFT_BIN).sum(axis=1)
    symmetric = bins + bins[::-1]
    return np.asarray(np.rint(symmetric * Q15_ONE / symmetric.sum()), np.int64)


def _padded_count(band: Band) -> int:
    return (band.taps // TAP_GROUP + 1) * TAP_GROUP


def _enumerator(name: Filter) -> str:
    band = BANK[name]
    passband = f"{band.low_hz} to {band.high_hz} Hz"
    return f"    HL_FILTER_{name.name} = {name.value}, // {passband}, {band.taps} taps"


def header() -> str:
    """Returns the text of filter_taps.h."""
    names = "\n".join(map(_enumerator, Filter))
    longest = max(_padded_count(band) for band in BANK.values())
    return c_text.header_file(
        ORIGIN,
        "HL_FILTER_TAPS_H",
        "// The linear-phase FIR filters of the bank. Model blobs store these numbers.\n"
        f"typedef enum {{\n{names}\n    HL_FILTER_COUNT\n}} hl_filter;",
        f"// The taps of the longest filter, with its padding.\n"
        f"#define HL_FILTER_TAPS_MAX {longest}",
        "// One filter's coefficients.\n"
        "typedef struct {\n"
        "    // 2 * delay + 1 symmetric taps, Q15, padded with zeros. taps[1] starts with a zero.\n"
        "    const int16_t *taps[2];\n"
        "    uint16_t delay; // the group delay, in samples\n"
        "} hl_filter_taps;",
        "// The bank, indexed by hl_filter.\n"
        "extern const hl_filter_taps hl_filters[HL_FILTER_COUNT];",
        "// A low-pass for the baseline drift that HL_FILTER_NOISE removes: below 1 Hz.\n"
        f"#define HL_DRIFT_TAPS {DRIFT_TAPS} // its length\n"
        f"#define HL_DRIFT_BIN {DRIFT_BIN} // each of its inputs is the mean of this many samples\n"
        "extern const int16_t hl_drift_taps[]; // Q15, padded with zeros",
    )


def source() -> str:
    """Returns the text of filter_taps.c."""
    arrays = []
    entries = []
    for name, band in BANK.items():
        symbols = [f"{name.name.lower()}_taps", f"{name.name.lower()}_taps_delayed"]
        count = _padded_count(band)
        arrays.append(f"// {band.low_hz} to {band.high_hz} Hz")
        for zeros, symbol in enumerate(symbols):
            taps = np.pad(design(band), (zeros, count - band.taps - zeros))
            arrays.append(c_text.array(f"static _Alignas(4) const int16_t {symbol}[{count}]", taps))
        fields = f"{{{', '.join(symbols)}}}, {band.taps // 2}"
        entries.append(f"    [HL_FILTER_{name.name}] = {{{fields}}},")
    table = "\n".join(["const hl_filter_taps hl_filters[HL_FILTER_COUNT] = {", *entries, "};"])
    padded = np.pad(drift_taps(), (0, -DRIFT_TAPS % TAP_GROUP))
    drift = c_text.array("_Alignas(4) const int16_t hl_drift_taps[]", padded)
    return c_text.source_file(ORIGIN, '#include "dsp/filter_taps.h"', *arrays, table, drift)
