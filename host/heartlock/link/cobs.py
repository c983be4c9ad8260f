"""Consistent Overhead Byte Stuffing. The `cobs` package is fast only with a C compiler."""

import numpy as np

_RUN_MAX = 254  # a run of this many non-zero bytes implies no zero after it
_CODE_MAX = _RUN_MAX + 1


def _zero_after_full_runs(data: bytes) -> bytes:
    """Inserts a zero after each run of _RUN_MAX non-zero bytes, for `encode` to put a code in."""
    pieces = []
    piece_start = run_start = 0
    while (run_end := run_start + _RUN_MAX) <= len(data):
        last_zero = data.rfind(0, run_start, run_end)
        if last_zero >= 0:
            run_start = last_zero + 1
        else:
            pieces.append(data[piece_start:run_end])
            piece_start = run_start = run_end
    pieces.append(data[piece_start:])
    return b"\0".join(pieces)


def encode(data: bytes) -> bytes:
    """Replaces each zero with the distance to the next zero.

    Uses NumPy, because samples hold so many zeros that a Python loop would be slow.
    """
    encoded = np.frombuffer(bytearray(b"\0" + _zero_after_full_runs(data) + b"\0"), np.uint8)
    (zeros,) = (encoded == 0).nonzero()
    encoded[zeros[:-1]] = zeros[1:] - zeros[:-1]
    return encoded[:-1].tobytes()


def decode(encoded: bytes) -> bytes | None:
    """Reverses `encode`, or returns None if the last run is cut off. `encoded` has no zeros."""
    data = bytearray()
    position = 0
    while position < len(encoded):
        code = encoded[position]
        data += encoded[position + 1 : position + code]
        position += code
        if code < _CODE_MAX and position < len(encoded):
            data.append(0)
    return bytes(data) if position == len(encoded) else None
