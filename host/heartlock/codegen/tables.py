"""The look-up tables behind INVSQRT, tanh, log2, interpolation and CRC-32."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heartlock.util import c_text

ORIGIN = "`make generate` from heartlock.codegen.tables"

INVSQRT_SEGMENTS = 48
INVSQRT_ONE = 1 << 15
TANH_ENTRIES = 128
TANH_STEP = 1 / 32
TANH_ONE = 1 << 12
LOG_ENTRIES = 256
SPLINE_PHASE_BITS = 6
SPLINE_BITS = 14
CRC_MASK = 0xFFFFFFFF


def invsqrt_segments() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Returns the Q15 start value and drop of each linear segment of 1/sqrt(x) on [1, 4)."""
    edges = np.linspace(1, 4, INVSQRT_SEGMENTS + 1)
    starts, ends = edges[:-1] ** -0.5, edges[1:] ** -0.5
    # A chord lies above the curve; lowering it by half its sag halves the worst error.
    sag = (starts + ends) / 2 - ((edges[:-1] + edges[1:]) / 2) ** -0.5
    offsets = np.rint((starts - sag / 2) * INVSQRT_ONE)
    slopes = np.rint((starts - ends) * INVSQRT_ONE)
    return offsets.astype(np.int64), slopes.astype(np.int64)


def tanh_table() -> NDArray[np.int64]:
    """Returns tanh on [0, 4), Q12."""
    exact = np.tanh(np.arange(TANH_ENTRIES) * TANH_STEP) * TANH_ONE
    return np.asarray(np.rint(exact), np.int64)


def log2_table() -> NDArray[np.int64]:
    """Returns log2 on [1, 2), Q8."""
    exact = np.log2(1 + np.arange(LOG_ENTRIES) / LOG_ENTRIES) * LOG_ENTRIES
    return np.asarray(np.rint(exact), np.int64)


def spline_table() -> NDArray[np.int64]:
    """Returns Q14 Catmull-Rom weights of four samples, for each phase between the middle two."""
    phases = np.arange(1 << SPLINE_PHASE_BITS) / (1 << SPLINE_PHASE_BITS)
    basis = np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]]) / 2
    weights = np.rint(np.vander(phases, len(basis)) @ basis * (1 << SPLINE_BITS)).astype(np.int64)
    weights[:, 1] += (1 << SPLINE_BITS) - weights.sum(axis=1)  # unity gain despite rounding
    return np.asarray(weights.ravel(), np.int64)


def _crc32_table() -> list[str]:
    # Starting zlib from all ones cancels its own inversion, which leaves the bare table entry.
    return [f"0x{zlib.crc32(bytes([byte]), CRC_MASK) ^ CRC_MASK:08X}" for byte in range(256)]


class _Table(NamedTuple):
    comment: str
    declaration: str
    values: list[int] | list[str]


def _tables() -> list[_Table]:
    offsets, slopes = invsqrt_segments()
    spline = spline_table()
    return [
        _Table(
            "1/sqrt(x) at the start of each equal segment of [1, 4), Q15.",
            f"const int16_t hl_invsqrt_offsets[{INVSQRT_SEGMENTS}]",
            offsets.tolist(),
        ),
        _Table(
            "How far 1/sqrt(x) falls over each of those segments, Q15.",
            f"const int16_t hl_invsqrt_slopes[{INVSQRT_SEGMENTS}]",
            slopes.tolist(),
        ),
        _Table(
            f"tanh(i / {1 / TANH_STEP:g}), Q12.",
            "const int16_t hl_tanh_table[HL_TANH_ENTRIES]",
            tanh_table().tolist(),
        ),
        _Table(
            f"log2(1 + i / {LOG_ENTRIES}), Q8.",
            f"const uint8_t hl_log2_table[{LOG_ENTRIES}]",
            log2_table().tolist(),
        ),
        _Table(
            "The Catmull-Rom weights of four samples, for each phase between the middle two.",
            f"_Alignas(4) const int16_t hl_spline_table[{len(spline)}]",
            spline.tolist(),
        ),
        _Table(
            "The CRC-32 remainder of each byte.",
            "const uint32_t hl_crc32_table[256]",
            _crc32_table(),
        ),
    ]


def header() -> str:
    """Returns the text of tables.h."""
    sizes = (
        f"#define HL_TANH_ENTRIES {TANH_ENTRIES} // in hl_tanh_table\n"
        f"#define HL_SPLINE_PHASE_BITS {SPLINE_PHASE_BITS} // log2 of the spline's phases\n"
        f"#define HL_SPLINE_BITS {SPLINE_BITS} // fraction bits of its weights"
    )
    declarations = [f"// {table.comment}\nextern {table.declaration};" for table in _tables()]
    return c_text.header_file(ORIGIN, "HL_TABLES_H", sizes, *declarations)


def source() -> str:
    """Returns the text of tables.c."""
    arrays = [c_text.array(table.declaration, table.values) for table in _tables()]
    return c_text.source_file(ORIGIN, '#include "util/tables.h"', *arrays)
