"""The files that `stream-ecg` can leave."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from heartlock.errors import InputError
from heartlock.events import Beat, Episode
from heartlock.export import export, wfdb_annotations
from heartlock.export.findings import Findings
from heartlock.export.report import page
from heartlock.util import files


def _check_free(path: Path, option: str, is_ours: Callable[[Path], bool]) -> None:
    """Only what the same option wrote is replaced, so never a record or its reference labels."""
    files.check_writable(path)
    if os.path.lexists(path) and (path.is_symlink() or not path.is_file() or not is_ours(path)):
        raise InputError(f"{path} exists already. Choose another name for {option}.")


def _save_signal(path: Path, findings: Findings) -> list[Path]:
    samples = findings.ecg.samples
    beats = [(findings.sample(beat.time), beat.label) for beat in findings.all(Beat)]
    notes = []
    for episode in findings.all(Episode):
        if episode.end >= findings.ecg.start:
            start, end = findings.sample(episode.start), findings.sample(episode.end)
            notes.append(export.Note(start, episode.kind, end - start))
    within = [beat for beat in beats if beat[0] < len(samples)]
    return export.write(path, export.Annotated(samples, within, notes, findings.began))


@dataclass(frozen=True)
class StreamFiles:
    save: Path | None
    annotations: Path | None
    report: Path | None

    @property
    def are_wanted(self) -> bool:
        return bool(self.save or self.annotations or self.report)

    def check(self) -> None:
        """Before the stream, which may take a day."""
        paths = export.files_of(self.save) if self.save else []
        for path in paths:
            _check_free(path, "--save", lambda _: False)
        if self.annotations:
            wfdb_annotations.check_name(self.annotations)
            _check_free(self.annotations, "--annotations", wfdb_annotations.is_ours)
            paths.append(self.annotations)
        if self.report:
            page.check_name(self.report)
            _check_free(self.report, "--report", page.is_ours)
            paths.append(self.report)
        places = [path.resolve() for path in paths]
        if shared := [path for path in paths if places.count(path.resolve()) > 1]:
            raise InputError(f"Two options would both write {shared[0]}. Give each its own name.")

    def write(self, findings: Findings, written: list[Path]) -> None:
        """Adds each file to `written`. One that fails does not cost the others."""
        failures = []
        for path, write in (
            (self.save, _save_signal),
            (self.annotations, wfdb_annotations.write),
            (self.report, page.write),
        ):
            try:
                written += write(path, findings) if path else []
            except InputError as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
