"""The serial number of an emulated or native device, which belongs to its state folder."""

import re
import secrets
from pathlib import Path

from heartlock.errors import InputError
from heartlock.native import flash_file

FILE = "serial.txt"
_SIZE = 8  # bytes, as in the nRF52840

NONE = 0  # a device without a state folder has no identity to keep


def of_folder(folder: Path | None) -> int:
    """Returns the folder's serial number, and draws one at first use. Lock the folder first."""
    if folder is None:
        return NONE
    path = folder / FILE
    if not path.exists():
        flash_file.replace_file(path, f"{secrets.token_hex(_SIZE).upper()}\n".encode())
    text = path.read_text(encoding="ascii", errors="replace").strip()
    if not re.fullmatch(f"[0-9A-Fa-f]{{{2 * _SIZE}}}", text):
        raise InputError(
            f"{path} does not hold {2 * _SIZE} hexadecimal digits. Restore it, or delete it to "
            "give the device a new serial number."
        )
    return int(text, 16)
