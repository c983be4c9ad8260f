"""The recovery key as people write it down."""

import re

from heartlock.errors import InputError
from heartlock.link.messages import KEY_SIZE

_GROUP_BYTES = 2


def to_text(key: bytes) -> str:
    """Formats a key as groups of four hexadecimal digits, joined by hyphens."""
    return key.hex("-", _GROUP_BYTES)


def from_text(text: str) -> bytes:
    """Parses a key, ignoring case, spaces and hyphens."""
    digits = re.sub(r"[\s-]", "", text)
    if not re.fullmatch(f"[0-9a-fA-F]{{{2 * KEY_SIZE}}}", digits):
        raise InputError(f"A recovery key is {2 * KEY_SIZE} digits, each 0 to 9 or a to f.")
    return bytes.fromhex(digits)
