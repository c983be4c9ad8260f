"""Cross-validation of a monitor model between records, through the firmware.

A folder of folds holds a model folder for each, and a list of the records that each never saw.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import msgspec
import numpy as np

from heartlock.datasets import splits
from heartlock.devices.connect import NATIVE, connect
from heartlock.errors import InputError
from heartlock.evaluation import runs
from heartlock.evaluation.runs import Run
from heartlock.model.network import Branch
from heartlock.model.recipe import Beats, MonitorRecipe, VentricularFibrillation
from heartlock.native import model_folders, monitor_models
from heartlock.native.core_binding import Rows
from heartlock.util import output_files

FOLDS = 4
HELD_OUT_FILE = "held_out.json"

Folds = dict[str, list[str]]  # by a fold's folder: its held-out records, as DATABASE/RECORD


def _name(record: Path) -> str:
    return f"{record.parent.name}/{record.name}"


def divide(records: Sequence[Path]) -> Folds:
    """Deals each database's records out in turn."""
    by_database: dict[Path, list[str]] = {}
    for record in records:
        by_database.setdefault(record.parent, []).append(_name(record))
    return {
        f"fold-{fold}": [name for names in by_database.values() for name in names[fold::FOLDS]]
        for fold in range(FOLDS)
    }


def _check_free(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Name a new folder, or rescore from this one.")
    output_files.check(folder / HELD_OUT_FILE)


def _save(recipe: MonitorRecipe, branches: list[Branch], rows: Iterable[Rows], out: Path) -> None:
    calibration = np.concatenate(list(rows))
    model_folders.save(out, monitor_models.pack(recipe, branches, calibration, out.name))


def _write_folds(folds: Folds, folder: Path) -> None:
    """Comes last, so that an interrupted run is never scored."""
    output_files.write(folder / HELD_OUT_FILE, json.dumps(folds, indent=2) + "\n")


def train_vf(recipe: VentricularFibrillation, data: Path, folder: Path) -> None:
    """Saves a model for each fold of `vfdb` and `cudb` in `folder`, which is empty."""
    # Imported late, so that rescoring does not load TensorFlow.
    from heartlock.training import keras_files
    from heartlock.training.run import seeded
    from heartlock.training.ventricular import fitting

    _check_free(folder)
    folds = divide(splits.tachyarrhythmia_records(data))
    sources = fitting.collect(recipe, data, seeded(recipe.seed))
    for fold, held_out in folds.items():
        kept = [source for source in sources if _name(source.record) not in held_out]
        branches = keras_files.branches_of(fitting.fit(recipe, kept, seeded(recipe.seed)))
        _save(recipe, branches, (source.examples.rows for source in kept), folder / fold)
    _write_folds(folds, folder)


def train_beats(recipe: Beats, data: Path, folder: Path) -> None:
    """Saves a model for each fold of the classifier's training records in `folder`, likewise."""
    from heartlock.training import beat_classes, keras_files
    from heartlock.training.run import seeded

    _check_free(folder)
    by_record = beat_classes.collect(recipe, data, seeded(recipe.seed))
    folds = divide(list(by_record))
    for fold, held_out in folds.items():
        kept = [each for record, each in by_record.items() if _name(record) not in held_out]
        branches = keras_files.branches_of(beat_classes.fit(recipe, kept, seeded(recipe.seed)))
        _save(recipe, branches, (each.rows for each in kept), folder / fold)
    _write_folds(folds, folder)


def _read_folds(folder: Path) -> Folds:
    path = folder / HELD_OUT_FILE
    try:
        return msgspec.json.decode(path.read_bytes(), type=Folds)
    except (OSError, msgspec.DecodeError) as error:
        raise InputError(f"Cannot read {path}, which training writes last: {error}.") from error


def play(
    data: Path, folder: Path, lead: str | None, is_scored: Callable[[Path], bool]
) -> dict[str, list[Run]]:
    """Plays each scored record with the model that never saw it. Returns the runs by database."""
    played: dict[Path, Run] = {}
    for fold, held_out in _read_folds(folder).items():
        records = [data / name for name in held_out if is_scored(data / name)]
        with connect(NATIVE, None, [str(folder / fold)], fresh=True) as connection:
            fold_runs = runs.play(connection.device, records, lead)
        played |= zip(records, fold_runs, strict=True)
    by_database: dict[str, list[Run]] = {}
    for record in sorted(played):
        by_database.setdefault(record.parent.name, []).append(played[record])
    if not by_database:
        raise InputError(f"{folder / HELD_OUT_FILE} names no record that can be scored.")
    return by_database
