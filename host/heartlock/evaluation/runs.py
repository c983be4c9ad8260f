"""Plays a database's annotated records through the firmware."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from heartlock.datasets import aami, annotations, splits
from heartlock.datasets.annotations import Annotations
from heartlock.devices.client import ProtocolClient
from heartlock.errors import InputError
from heartlock.evaluation import ec57, reference_detectors
from heartlock.evaluation.observation import Observation, observe
from heartlock.records import recording, wfdb_files
from heartlock.util.progress import tracked

OURS = "heartlock"

Sets = Mapping[str, Sequence[str]]  # record names, by the name of their set


@dataclass(frozen=True)
class Run:
    """One record's reference annotations, and what each detector reported."""

    name: str
    truth: Annotations
    observed: Observation
    peers: dict[str, aami.Beats]  # the reference detectors' beats, by detector

    @property
    def start(self) -> float:
        """The second at which scoring begins: 0 if the record ends within the learning period."""
        return ec57.LEARNING_SECONDS if self.observed.duration > ec57.LEARNING_SECONDS else 0

    def confusion(self, detector: str = OURS, normal_symbols: str = "") -> ec57.Confusion:
        """Compares one detector's beats with the reference, to EC57.

        Reference beats whose WFDB symbol is in `normal_symbols` count as N.
        """
        beats = self.observed.beats if detector == OURS else self.peers[detector]
        truth = self.truth.beats
        if normal_symbols:
            pairs = zip(self.truth.symbols, truth.classes, strict=True)
            classes = ["N" if symbol in normal_symbols else name for symbol, name in pairs]
            truth = aami.Beats(truth.times, classes)
        return ec57.compare(truth, beats, self.truth.rate, self.truth.flutter, self.start)

    def held_out_confusion(self) -> ec57.Confusion:
        """Scores only the beats held out from class-oriented training, from the record's start."""
        truth, found = self.truth.beats, self.observed.beats
        confusion = ec57.Confusion()
        for i, j in ec57.pair_up(truth.times, found.times, self.truth.rate, start=0):
            if i is not None and i % splits.CLASS_ORIENTED_STEP == 0:
                confusion.counts[
                    truth.classes[i], ec57.MISSING if j is None else found.classes[j]
                ] += 1
        return confusion


def choose(available: Sequence[Path], wanted: str, sets: Sets = splits.SETS) -> list[Path]:
    """Selects records. `wanted` is `all`, or a comma-separated list of records and `sets`."""
    if wanted.lower() == "all":
        return list(available)
    parts = [part.strip() for part in wanted.split(",")]
    members = {title.lower(): names for title, names in sets.items()}
    names = {name for part in parts for name in members.get(part.lower(), [part])}
    if not names:
        raise InputError(f"The folder has no {wanted} records. `--records all` scores the others.")
    if missing := sorted(names - {record.name for record in available}):
        raise InputError(f"The folder has no labelled record {missing[0]!r}. Check --records.")
    return [record for record in available if record.name in names]


def subsets(runs: Sequence[Run], sets: Sets = splits.SETS) -> Iterator[tuple[str, list[Run]]]:
    """Yields each of `sets` that is a proper subset of the runs, and then all the runs."""
    names = {run.name for run in runs}
    for title, members in sets.items():
        if members and set(members) < names:
            yield title, [run for run in runs if run.name in members]
    yield "all", list(runs)


def play(
    device: ProtocolClient,
    records: Sequence[Path],
    channel: str | None,
    *,
    with_peers: bool = False,
) -> list[Run]:
    """Runs each record through the device, and through the reference detectors if `with_peers`."""
    runs = []
    for record in tracked(records, f"Playing {len(records)} records"):
        signal = wfdb_files.read(record, channel)
        ecg = recording.prepare(str(record), signal, recording.Selection())
        others = {
            peer: reference_detectors.detect(peer, signal, ecg.source_rate)
            for peer in reference_detectors.PEERS
            if with_peers
        }
        runs.append(
            Run(record.name, annotations.read(record), observe(device, ecg.samples), others)
        )
    return runs
