"""Model folders: a recipe, a blob, the C header that wraps it, and a card."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from heartlock import builds
from heartlock.codegen import c_text
from heartlock.devices.lab import Lab
from heartlock.errors import InputError
from heartlock.model import blob

BLOB_FILE = "model.bin"
RECIPE_FILE = "recipe.toml"
KERAS_FILE = "model.keras"
TRAINING_FILE = "training.json"
CARD_FILE = "card.md"

_BLOB_BYTES_MAX = 1 << 20


def find(name_or_path: str, file: str) -> Path:
    """The file in a folder of the user's or, failing that, in the shipped model of that name."""
    shipped = {path.parent.name: path for path in builds.models_folder().glob(f"*/{file}")}
    path = Path(name_or_path)
    for candidate in (path / file, path, shipped.get(name_or_path)):
        if candidate and candidate.is_file():
            return candidate
    raise InputError(
        f"{name_or_path!r} is neither a folder with {file} nor a shipped model "
        f"({', '.join(sorted(shipped))})."
    )


def load(name_or_path: str) -> bytes:
    """A blob that the core accepts."""
    path = find(name_or_path, BLOB_FILE)
    if path.stat().st_size > _BLOB_BYTES_MAX:
        raise InputError(f"{path} is too big to be a model.")
    data = path.read_bytes()
    Lab(data, str(path))
    return data


def load_all(names_or_paths: Sequence[str]) -> list[bytes]:
    blobs = [load(name) for name in names_or_paths]
    if len({blob.unpack(data).task for data in blobs}) < len(blobs):
        raise InputError("Two of the models are for the same task. Give --model one of them.")
    return blobs


def read_training(path: Path) -> dict[str, int]:
    """How many people or records of each database a model learnt from."""
    try:
        return msgspec.json.decode(path.read_bytes(), type=dict[str, int])
    except (OSError, msgspec.DecodeError) as error:
        raise InputError(f"Cannot read {path}, which `host train` writes: {error}.") from error


def header_name(task: blob.Task) -> str:
    return f"{task.name.lower()}_model.h"


def c_header(data: bytes) -> str:
    """Holds nothing but numbers, so that no model's name can become code."""
    symbol = f"hl_{blob.unpack(data).task.name.lower()}_model"
    declaration = f"static _Alignas({blob.ALIGNMENT}) const uint8_t {symbol}[{len(data)}]"
    return c_text.header_file(
        "`host quantize`", f"{symbol.upper()}_H", c_text.array(declaration, data)
    )


def save(folder: Path, data: bytes) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    header = folder / header_name(blob.unpack(data).task)
    (folder / BLOB_FILE).write_bytes(data)
    header.write_text(c_header(data), newline="\n")
    return [folder / BLOB_FILE, header]
