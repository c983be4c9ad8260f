"""Counts the firmware's instructions on the emulator, beside the stock-CMSIS baseline."""

from dataclasses import dataclass, replace
from pathlib import Path

from heartlock.devices.client import ProtocolClient
from heartlock.devices.wearable import Wearable
from heartlock.emulator.board import EmulatedBoard
from heartlock.emulator.counter import Stage, StageCounter, total
from heartlock.emulator.cycles import Cost
from heartlock.errors import DeviceError
from heartlock.link.messages import Monitor, Outcome, Record, Verdict
from heartlock.model import blob, sparse
from heartlock.native import builds, flash_file
from heartlock.native.image import Image
from heartlock.samples import END, RATE, Samples

# The groups of stages.
MONITOR = "monitor"
VERIFY = "verify"
LINK = "link"
STORAGE = "storage"

# Each stage's entry function. The stage names appear in `bench --json`, so they are public.
STAGES = {
    "hl_sample_ring_push": Stage(MONITOR, "offset removal"),
    "hl_filter_bank_read": Stage(None, "filter bank"),
    "hl_qrs_candidates_find": Stage(MONITOR, "envelope and peaks"),
    "hl_qrs_template_match": Stage(MONITOR, "likeness"),
    "hl_signal_faults_check": Stage(MONITOR, "input faults"),
    "hl_detector_decide": Stage(MONITOR, "beat decision"),
    "hl_classifier_label": Stage(MONITOR, "beat class"),
    "hl_ectopy_episodes_add": Stage(MONITOR, "episodes"),
    "hl_svt_add": Stage(MONITOR, "episodes"),
    "hl_rate_episodes_add": Stage(MONITOR, "episodes"),
    "hl_pause_advance": Stage(MONITOR, "episodes"),
    "hl_reference_qrs_compare": Stage(MONITOR, "reference QRS"),
    "hl_reference_qrs_learn": Stage(MONITOR, "reference QRS"),
    "hl_vf_verdict_add_beat": Stage(MONITOR, "ventricular fibrillation"),
    "hl_vf_advance": Stage(MONITOR, "ventricular fibrillation"),
    "hl_windows_advance": Stage(MONITOR, "window model"),
    "hl_af_add": Stage(MONITOR, "atrial fibrillation"),
    "hl_r_peak_measure_beat": Stage(MONITOR, "R peak and shape"),
    "hl_rhythm_alarm_add": Stage(MONITOR, "rhythm alarm"),
    "hl_shape_alarm_add": Stage(MONITOR, "shape anomaly"),
    "hl_monitor_feed": Stage(MONITOR, "control"),
    "hl_model_inputs_cut": Stage(None, "segments"),
    "hl_beat_selection_choose": Stage(VERIFY, "quality gate"),
    "hl_auth_decide": Stage(VERIFY, "score"),
    "hl_outliers_find": Stage(None, "outlier rules"),
    "hl_network_run": Stage(None, "networks"),
    "hl_auth_score": Stage(VERIFY, "score"),
    "hl_auth_begin": Stage(VERIFY, "averaging"),
    "hl_auth_add_beat": Stage(VERIFY, "averaging"),
    "hl_auth_finish": Stage(VERIFY, "averaging"),
    "hl_device_feed": Stage(STORAGE, "tape"),
    "hl_recorder_note": Stage(STORAGE, "choosing episodes"),
    "hl_recorder_review": Stage(STORAGE, "choosing episodes"),
    "hl_recorder_work": Stage(STORAGE, "writing flash"),
    "board_write_profiler_pins": Stage(LINK, "phase pins"),
    "hl_reply_add": Stage(LINK, "protocol"),
}
_EVERYTHING_ELSE = Stage(LINK, "protocol")


@dataclass(frozen=True)
class Measurement:
    """One image's costs and results on one recording."""

    per_second: dict[Stage, Cost]  # of ECG, for monitoring, storage and the link
    per_decision: dict[Stage, Cost]  # empty if the recording gives no verdict
    flash_bytes: int
    static_ram_bytes: int  # including the part of the arena that the models use
    stack_bytes: int  # peak use
    events: list[Record]
    verdict: Verdict | None

    def stages(self, group: str) -> dict[Stage, Cost]:
        """Returns a group's costs: per decision for VERIFY, and per second for the others."""
        return _in_groups(self.per_second | self.per_decision, {group})

    def total(self, group: str) -> Cost:
        """Returns the sum of `stages(group)`."""
        return total(self.stages(group).values())


@dataclass(frozen=True)
class Footprint:
    """A wearable image's memory use."""

    flash_bytes: int
    ram_bytes: int  # including the used arena and the whole reserved stack
    stack_bytes: int  # peak use


def _in_groups(costs: dict[Stage, Cost], groups: set[str], divisor: float = 1) -> dict[Stage, Cost]:
    return {
        stage: Cost(*(round(each / divisor) for each in cost))
        for stage, cost in costs.items()
        if stage.group in groups
    }


def _in_use(image: Path, models: list[bytes]) -> list[blob.Model]:
    available = [*Image.read(image).built_in_models(), *models]
    return list({model.task: model for model in map(blob.unpack, available)}.values())


def _deciding_at_once(image: Path, models: list[bytes]) -> list[bytes]:
    """Limits authentication to one decision step, so that its cost does not depend on the score."""
    task = blob.Task.AUTHENTICATION
    model = next(each for each in _in_use(image, models) if each.task is task)
    one_step = replace(model, decision=replace(model.decision, beats_max=model.verify_beats))
    return [blob.pack(one_step), *(data for data in models if blob.unpack(data).task is not task)]


def measure(image: Path, models: list[bytes], samples: Samples) -> Measurement:
    """Enrols on the samples, then counts the costs of monitoring and of verifying them."""
    board = EmulatedBoard(
        image, flash_file.erased_flash(), b"".join(_deciding_at_once(image, models))
    )
    device = ProtocolClient(board, "emu")
    enrolled = device.enrol("bench", samples).outcome == Outcome.ACCEPTED

    counter = StageCounter(board, STAGES, _EVERYTHING_ELSE)
    events = list(device.run(Monitor(), samples))
    per_second = _in_groups(counter.take(), {MONITOR, STORAGE, LINK}, len(samples) / RATE)

    verdict = device.verify(samples) if enrolled else None
    decided = verdict is not None and verdict.outcome != Outcome.UNDECIDED
    return Measurement(
        per_second,
        _in_groups(counter.take(), {VERIFY}) if decided else {},
        len(board.image.flash),
        board.image.static_ram_bytes + max(model.arena_bytes for model in _in_use(image, models)),
        board.stack_bytes(),
        events,
        verdict,
    )


def measure_wearable(samples: Samples) -> Footprint:
    """Measures the nRF52840 wearable's memory while it enrols on the samples and verifies them."""
    board = EmulatedBoard(builds.image(builds.WEARABLE), flash_file.erased_flash())
    wearable = Wearable(ProtocolClient(board, "emu-wearable"), board.electrodes)
    without_gaps = samples[samples > END]  # a gap would be played as a lead-off
    if wearable.enrol("bench", without_gaps).outcome == Outcome.ACCEPTED:
        wearable.verify(without_gaps)
    image = board.image
    arena = max(blob.unpack(model).arena_bytes for model in image.built_in_models())
    ram = image.static_ram_bytes + arena + image.stack_reserved_bytes
    return Footprint(len(image.flash), ram, board.stack_bytes())


def compare(models: list[bytes], samples: Samples) -> tuple[Measurement, Measurement]:
    """Measures our image and the baseline. `models` replace the built-in ones of their tasks."""
    dense = [blob.pack(sparse.with_dense_layers(each)) for each in _in_use(builds.image(), models)]
    built_in = Image.read(builds.image()).built_in_models()
    dense = [each for each in dense if each not in built_in]  # the room for loaded models is small
    ours = measure(builds.image(), models, samples)
    baseline = measure(builds.image(builds.BASELINE), dense, samples)
    if (ours.events, ours.verdict) != (baseline.events, baseline.verdict):
        raise DeviceError("The baseline gave other results, so the counts cannot be compared.")
    return ours, baseline
