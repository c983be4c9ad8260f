"""Frames: a body and its CRC-32, COBS-encoded, between zero bytes."""

import zlib

from heartlock.link import cobs

DELIMITER = b"\0"
CRC_SIZE = 4

# Far more bytes than any frame has. The limit stops noise without a delimiter from filling memory.
_PENDING_MAX = 1 << 16


def _crc(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(CRC_SIZE, "little")


def encode(body: bytes) -> bytes:
    """Returns the frame for `body`, with both delimiters."""
    return DELIMITER + cobs.encode(body + _crc(body)) + DELIMITER


def _decode(encoded: bytes) -> bytes | None:
    plain = cobs.decode(encoded) or b""
    body = plain[:-CRC_SIZE]
    return body if body and plain[-CRC_SIZE:] == _crc(body) else None


class FrameReader:
    """Extracts the valid frames from a byte stream, and drops damaged ones."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        """Returns the body of each frame that `data` completes."""
        *complete, pending = (self._pending + data).split(DELIMITER)
        self._pending = pending[-_PENDING_MAX:]
        bodies = (_decode(encoded) for encoded in complete if encoded)
        return [body for body in bodies if body is not None]
