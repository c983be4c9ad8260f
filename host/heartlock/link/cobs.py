"""Consistent Overhead Byte Stuffing. The `cobs` package would need a C compiler to install."""

_RUN_MAX = 254  # a run this long has no zero after it


def encode(data: bytes) -> bytes:
    encoded = bytearray()
    for stretch in data.split(b"\0"):
        for start in range(0, len(stretch) + 1, _RUN_MAX):
            run = stretch[start : start + _RUN_MAX]
            encoded.append(len(run) + 1)
            encoded += run
    return bytes(encoded)


def decode(encoded: bytes) -> bytes | None:
    """Takes bytes without a zero. None if the last run is cut off."""
    data = bytearray()
    position = 0
    while position < len(encoded):
        length = encoded[position] - 1
        data += encoded[position + 1 : position + 1 + length]
        position += 1 + length
        if length < _RUN_MAX and position < len(encoded):
            data.append(0)
    return bytes(data) if position == len(encoded) else None
