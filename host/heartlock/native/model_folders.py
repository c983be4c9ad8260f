"""Model folders: a recipe, a blob, the C header that wraps it, and a card."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from heartlock.errors import InputError
from heartlock.model import blob, layers
from heartlock.native import builds
from heartlock.native.core_binding import CoreModel
from heartlock.native.image import Image
from heartlock.util import c_text, output_files

BLOB_FILE = "model.bin"
RECIPE_FILE = "recipe.toml"
KERAS_FILE = "model.keras"
TRAINING_FILE = "training.json"
CARD_FILE = "card.md"
EVALUATION_FILE = "evaluation.json"


def _shipped(file: str) -> dict[str, Path]:
    return {path.parent.name: path for path in builds.models_folder().glob(f"*/{file}")}


def look_for(name_or_path: str, file: str) -> Path | None:
    """Finds `file` in the named folder, as the named file, or in the shipped model so named."""
    path = Path(name_or_path)
    candidates = (path / file, path, _shipped(file).get(name_or_path))
    return next((each for each in candidates if each and each.is_file()), None)


def find(name_or_path: str, file: str) -> Path:
    """Like `look_for`, but raises InputError if there is no such file."""
    if found := look_for(name_or_path, file):
        return found
    raise InputError(
        f"{name_or_path!r} is neither a folder with {file} nor a shipped model "
        f"({', '.join(sorted(_shipped(file)))})."
    )


def built_in(task: blob.Task) -> bytes:
    """Returns the blob that the bench image holds for `task`, as chosen in platformio.ini."""
    blobs = Image.read(builds.image()).built_in_models()
    return next(data for data in blobs if blob.unpack(data).task is task)


def default_for(name: str) -> Path:
    """Returns the default output folder for a model of this name."""
    return Path("build", "models", name)


def load(name_or_path: str) -> bytes:
    """Reads a model's blob. Raises InputError unless the core accepts it."""
    path = find(name_or_path, BLOB_FILE)
    if path.stat().st_size > blob.BYTES_MAX:
        raise InputError(f"{path} is too big to be a model.")
    data = path.read_bytes()
    CoreModel(data, str(path))
    return data


def load_all(names_or_paths: Sequence[str]) -> list[bytes]:
    """Loads models for one device: at most one for each task, and all must fit in flash."""
    blobs = [load(name) for name in names_or_paths]
    if len({blob.unpack(data).task for data in blobs}) < len(blobs):
        raise InputError("Two of the models are for the same task. Give --model one of them.")
    if sum(map(len, blobs)) > blob.BYTES_MAX:
        raise InputError(f"Together the models are over the {blob.BYTES_MAX:,} bytes that fit.")
    return blobs


def read_training(path: Path) -> dict[str, int]:
    """Returns how many people or records of each database a model was trained on."""
    try:
        return msgspec.json.decode(path.read_bytes(), type=dict[str, int])
    except (OSError, msgspec.DecodeError) as error:
        raise InputError(f"Cannot read {path}, which `host train` writes: {error}.") from error


def header_name(task: blob.Task) -> str:
    """Returns the name of the C header that the firmware includes for `task`."""
    return f"{task.name.lower()}_model.h"


_ALIGNAS = "#ifndef __cplusplus\n#include <stdalign.h>\n#endif"


def _needs(model: blob.Model) -> dict[str, int]:
    """Returns what the model requires of the core. A wearable build includes no more."""
    return {
        "INPUTS": model.beat_length,
        "FEATURES": len(model.output),
        "LAYER_KINDS": sum({1 << layer.kind for layer in model.layers}),
    }


def c_header(data: bytes) -> str:
    """Wraps a blob in a C header, as numbers only, so that a model's name cannot inject code."""
    model = blob.unpack(data)
    symbol = f"hl_{model.task.name.lower()}_model"
    needs = [f"#define {symbol.upper()}_{name} {value}" for name, value in _needs(model).items()]
    declaration = f"alignas({layers.ALIGNMENT}) static const uint8_t {symbol}[{len(data)}]"
    return c_text.header_file(
        "`host quantize`",
        f"{symbol.upper()}_H",
        _ALIGNAS,
        "\n".join(needs),
        c_text.array(declaration, data),
    )


def save(folder: Path, data: bytes) -> list[Path]:
    """Writes the blob and its C header, and returns their paths."""
    header = folder / header_name(blob.unpack(data).task)
    with output_files.draft_of(folder / BLOB_FILE) as draft:
        draft.write_bytes(data)
        draft.with_name(header.name).write_text(c_header(data), newline="\n")
    return [folder / BLOB_FILE, header]
