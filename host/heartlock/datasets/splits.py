"""Which records the models may learn from, and which are for scoring."""

import csv
import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from heartlock.errors import InputError

_LISTS = tomllib.loads((files(__package__) / "splits.toml").read_text())
DS1: list[str] = _LISTS["ds1"]
DS2: list[str] = _LISTS["ds2"]
SETS = {"DS1": DS1, "DS2": DS2}
PREMATURE_RUNS = _LISTS["premature_runs"]
NOISE = _LISTS["noise"]
HEARTPRINT_TRAINING_DIGITS = tuple(_LISTS["heartprint_training_digits"])
MITDB_REPEATS = _LISTS["mitdb_repeats"]

QTDB_OWN_PEOPLE: str = _LISTS["qtdb_own_people"]

TRAINING = "training"
TEST = "test"

RHYTHM_LABELS_FILE = "REFERENCE.csv"
AF_LABEL = "A"
NORMAL_LABEL = "N"

# The class-oriented protocol tests on every fourth reference beat, and trains on the others.
CLASS_ORIENTED_STEP = 4


@dataclass(frozen=True)
class Labelled:
    """A record with one label: N for normal, A for AF, O for another rhythm, ~ for noise."""

    record: Path
    label: str

    @property
    def is_for_testing(self) -> bool:
        """Whether the record is in the test split of Challenge 2017."""
        return self.record.name.endswith(tuple(_LISTS["cinc2017_test_digits"]))


def training_and_test(is_for_testing: dict[str, bool]) -> dict[str, list[str]]:
    """Groups record names into the sets that --records calls `training` and `test`."""
    return {
        TRAINING: [name for name, is_test in is_for_testing.items() if not is_test],
        TEST: [name for name, is_test in is_for_testing.items() if is_test],
    }


def annotated_records(folder: Path) -> list[Path]:
    """Returns the folder's records that have an `.atr` file, as paths without a suffix."""
    records = [path.with_suffix("") for path in sorted(folder.glob("*.atr"))]
    if not records:
        raise InputError(f"{folder} holds no WFDB records with reference annotations (.atr).")
    return records


def ds1_records(data: Path) -> list[Path]:
    """Returns DS1 of `mitdb`."""
    return [record for record in annotated_records(data / "mitdb") if record.name in DS1]


def beat_training_records(data: Path) -> list[Path]:
    """Returns DS1 of `mitdb` and all of `svdb`."""
    return ds1_records(data) + annotated_records(data / "svdb")


def is_nsrdb_test(name: str) -> bool:
    """Whether a record of `nsrdb` is for testing: those with an odd number are."""
    return int(name) % 2 == 1


def further_beat_training_records(data: Path) -> list[Path]:
    """Returns two paced records of `mitdb`, the even numbers of `nsrdb`, and `qtdb`.

    Of `qtdb`, the excerpts of the other databases are left out, because some are test records.
    """
    paced = [data / "mitdb" / name for name in _LISTS["paced_training"]]
    healthy = [each for each in annotated_records(data / "nsrdb") if not is_nsrdb_test(each.name)]
    excerpts = annotated_records(data / "qtdb")
    return paced + [each for each in excerpts if re.fullmatch(QTDB_OWN_PEOPLE, each.name)] + healthy


def monitor_training_records(data: Path) -> list[Path]:
    """Returns every record with beat labels that the monitor's models may learn from."""
    return beat_training_records(data) + further_beat_training_records(data)


def tachyarrhythmia_records(data: Path) -> list[Path]:
    """Returns all of `vfdb` and `cudb`. They are scored by cross-validation between records."""
    return annotated_records(data / "vfdb") + annotated_records(data / "cudb")


def count_by_database(records: list[Path]) -> dict[str, int]:
    """Counts records by the name of their folder."""
    return dict(Counter(record.parent.name for record in records))


def rhythm_training_records(data: Path) -> list[Labelled]:
    """Returns the training split of `cinc2017`."""
    return [each for each in labelled_records(data / "cinc2017") if not each.is_for_testing]


def labelled_records(folder: Path) -> list[Labelled]:
    """Reads the folder's REFERENCE.csv, whose rows are a record and its label."""
    path = folder / RHYTHM_LABELS_FILE
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.reader(file) if row]
        return [Labelled(folder / name.strip(), label.strip()) for name, label in rows]
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(
            f"Cannot read {path} as rows of a record and its label: {error}."
        ) from None
