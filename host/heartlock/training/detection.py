"""The `detection` method: which envelope peaks are beats, and where the signal is noisy.

A peak's features depend on earlier decisions. Each round therefore collects its examples by running
the firmware with the previous round's network.
"""

from pathlib import Path

import keras
import numpy as np

from heartlock.datasets import splits
from heartlock.model import blob
from heartlock.model.recipe import Detection
from heartlock.native import monitor_models
from heartlock.native.core_binding import CoreModel
from heartlock.samples import RATE
from heartlock.training import keras_files, perceptron, strips
from heartlock.training.augment import electrodes, interference, rhythm
from heartlock.training.augment.interference import RecordedNoise, log_uniform
from heartlock.training.perceptron import Examples
from heartlock.training.strips import Strip, Times
from heartlock.util.progress import tracked

Random = np.random.Generator

# The probability of each augmentation.
_CHANCES = {
    "retime": 0.3,
    "ventricular runs": 0.15,
    "block": 0.15,
    "synthetic ectopics": 0.1,
    "tall P": 0.08,
    "tall T": 0.12,
    "pace": 0.05,
    "gain": 0.1,
    "recorded noise": 0.55,
    "artefacts": 0.12,
    "hum": 0.1,
    "noise only": 0.015,
    "late start": 0.06,
}
_INTERVAL_SECONDS = (0.24, 2.2)
_STRETCH = (0.8, 1.35)
_HEIGHT_MICROVOLTS = (100, 5000)
_SNR_DB = (2, 18)
_STRIP_SECONDS = (15, 300)
_SECOND_LEAD_WEIGHT = 0.3  # beats were annotated on the first lead, and some do not show here

_MATCH_SAMPLES = 30
_NOISY_SHARE = 0.7  # of the QRS envelope; stronger noise is labelled noisy
_MISTAKE_REACH = RATE  # samples either side of a wrong decision that are labelled noisy


def _augmented(strip: Strip, noise: RecordedNoise, random: Random) -> tuple[Strip, np.ndarray]:
    """Returns a randomly augmented strip, and which of its samples are noisy."""
    happens = {name: random.random() < chance for name, chance in _CHANCES.items()}
    strip = rhythm.stretched(strip, log_uniform(random, *_STRETCH))
    if happens["retime"] and len(strip.times) > 1:
        interval = np.median(np.diff(strip.times)) / RATE
        strip = rhythm.retimed(strip, log_uniform(random, *_INTERVAL_SECONDS) / interval)
    for name, change in [
        ("ventricular runs", rhythm.with_ventricular_runs),
        ("tall P", rhythm.with_tall_p_waves),
        ("synthetic ectopics", rhythm.with_synthetic_ectopics),
        ("block", rhythm.with_blocked_beats),
        ("tall T", rhythm.with_tall_t_waves),
        ("pace", rhythm.with_pacing_spikes),
        ("gain", interference.with_gain_changes),
    ]:
        strip = change(strip, random) if happens[name] else strip

    added = interference.broadband_noise(strip, random)
    if happens["recorded noise"]:
        added += noise.bursts(strip, random.uniform(*_SNR_DB), random)
    if happens["artefacts"]:
        added += interference.artefacts(strip, random)
    noisy = interference.obscures_beats(strip, added, _NOISY_SHARE)
    if happens["hum"]:
        added += interference.mains_hum(strip, random)
    values = strip.values + added
    if happens["noise only"]:
        values, noisy = noise.without_ecg(len(values), random), np.ones(len(values), bool)
        strip = Strip(values, strip.times[:0], strip.classes[:0])
    gain = log_uniform(random, *_HEIGHT_MICROVOLTS) / (strip.height or 1)
    strip = strip.with_values(values * gain)
    if happens["late start"]:
        strip = electrodes.put_on_late(strip, noise, random)
        noisy = np.pad(noisy, (len(strip.values) - len(noisy), 0), constant_values=True)
    return strip, noisy


def _is_beat(peaks: Times, heights: np.ndarray, beats: Times) -> np.ndarray:
    """Marks one peak for each reference beat: the best by height and closeness."""
    is_beat = np.zeros(len(peaks), bool)
    if len(beats):
        owner = strips.nearest(beats, peaks)
        distance = np.abs(beats[owner] - peaks)
        order = np.lexsort((distance / _MATCH_SAMPLES - heights / 2, owner))
        order = order[distance[order] <= _MATCH_SAMPLES]
        is_beat[order[np.unique(owner[order], return_index=True)[1]]] = True
    return is_beat


def _examples(core_model: CoreModel, strip: Strip, noisy: np.ndarray, weight: float) -> Examples:
    seen = core_model.inputs(strip.samples())
    heights = seen.rows[:, monitor_models.RELATIVE_HEIGHT] / blob.INPUT_ONE[blob.Form.FEATURES]
    is_beat = _is_beat(seen.times, heights, strip.times)
    is_noisy = noisy[np.clip(seen.times, 0, len(noisy) - 1)]
    mistakes = seen.times[(core_model.run(seen.rows)[:, 0] >= 0) != is_beat]
    if len(mistakes) and core_model.model.name != monitor_models.STARTER_NAME:
        closest = mistakes[strips.nearest(mistakes, seen.times)]
        is_noisy |= np.abs(closest - seen.times) <= _MISTAKE_REACH
    return Examples.of(seen.rows, np.column_stack([is_beat, is_noisy]), weight)


def _collect(
    core_model: CoreModel,
    sources: list[tuple[Strip, float]],
    noise: RecordedNoise,
    passes: int,
    random: Random,
) -> Examples:
    parts = []
    for strip, weight in tracked(sources, "Running the detector"):
        parts.append(_examples(core_model, strip, np.zeros(len(strip.values), bool), weight))
        remaining = passes * weight * len(strip.values) / RATE
        while remaining > 0:
            seconds = log_uniform(random, *_STRIP_SECONDS)
            parts.append(
                _examples(core_model, *_augmented(strip.excerpt(seconds, random), noise, random), 1)
            )
            remaining -= seconds
    return Examples.joined(parts)


def train(recipe: Detection, data: Path, random: Random) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained detector, and the number of records used from each database."""
    records = splits.monitor_training_records(data)
    sources = [
        (strip, weight)
        for record in tracked(records, "Reading records")
        for lead, weight in zip(strips.read_leads(record), (1, _SECOND_LEAD_WEIGHT), strict=False)
        for strip in lead
    ]
    noise = RecordedNoise(data)
    model = perceptron.build(recipe)
    core_model = monitor_models.starter(recipe)
    rounds: list[Examples] = []
    for number in range(recipe.rounds):
        rounds.append(_collect(core_model, sources, noise, recipe.passes, random))
        # The untrained detector's examples are not typical, so only the first round uses them.
        perceptron.fit(model, recipe, Examples.joined(rounds[min(number, 1) :]), random)
        core_model = monitor_models.quantized(
            recipe, keras_files.branches_of(model), rounds[-1].rows
        )
    return model, splits.count_by_database(records) | {"nstdb": len(splits.NOISE)}
