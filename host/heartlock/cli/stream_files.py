"""The output files of `stream-ecg`: --save, --annotations and --report."""

from dataclasses import dataclass
from pathlib import Path

from heartlock.errors import InputError
from heartlock.events import Beat
from heartlock.export import signal_files, wfdb_annotations
from heartlock.export.report import page
from heartlock.export.stream_result import StreamResult
from heartlock.util import output_files


def _save_signal(path: Path, result: StreamResult) -> list[Path]:
    samples = result.ecg.samples
    beats = [(result.sample(beat.time), beat.label) for beat in result.all(Beat)]
    spans = [(episode.start, episode.end, episode.kind) for episode in result.episodes()]
    spans += [span for span in result.quality_spans() if span[-1] == "noisy"]
    notes = [
        signal_files.Note(result.sample(start), text, result.sample(end) - result.sample(start))
        for start, end, text in spans
        if end >= result.ecg.start
    ]
    within = [beat for beat in beats if beat[0] < len(samples)]
    ecg = signal_files.Annotated(samples, within, notes, result.began, result.serial)
    return signal_files.write(path, ecg)


@dataclass(frozen=True)
class StreamFiles:
    """The path for each output option, or None if the option was not given."""

    save: Path | None
    annotations: Path | None
    report: Path | None

    @property
    def are_wanted(self) -> bool:
        """Whether any file was requested."""
        return bool(self.save or self.annotations or self.report)

    def check(self) -> None:
        """Checks every path. Call this before the stream, which may take a day."""
        saved = signal_files.files_of(self.save) if self.save else []
        if self.annotations:
            wfdb_annotations.check_name(self.annotations)
        if self.report:
            page.check_name(self.report)
        output_files.check(*saved, may_replace=False)  # a wearable's signal cannot be made again
        output_files.check(*saved, self.annotations, self.report)

    def write(self, result: StreamResult, written: list[Path]) -> None:
        """Writes each file and appends it to `written`. Tries all before raising an error."""
        failures = []
        for path, write in (
            (self.save, _save_signal),
            (self.annotations, wfdb_annotations.write),
            (self.report, page.write),
        ):
            try:
                written += write(path, result) if path else []
            except InputError as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
