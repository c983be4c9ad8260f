"""What happens at the electrodes: they are put on late, moved, or swapped."""

import numpy as np

from heartlock.samples import RATE
from heartlock.training.augment.interference import Random, RecordedNoise, log_uniform
from heartlock.training.strips import Strip

# A pair is a range to draw from. Heights are relative to the beat's height.
_LOOSE_SECONDS = (2, 45)
_LOOSE_HEIGHT = (0.02, 3)
_STEADY_SECONDS = (8, 120)
_SWAP_SHARE = 0.4  # of changes; the others move to another lead
_MOVED_GAIN = (0.5, 2)
_HANDLED_SHARE = 0.5  # of changes come with a burst of noise
_HANDLING_SECONDS = (0.3, 6)


def _loose(seconds: float, height: float, noise: RecordedNoise, random: Random) -> Strip:
    """Noise without beats."""
    unscaled = noise.without_ecg(round(seconds * RATE), random)
    values = unscaled * height * log_uniform(random, *_LOOSE_HEIGHT)
    return Strip(values, np.zeros(0, np.int64), np.zeros(0, "U1"))


def _joined(parts: list[Strip]) -> Strip:
    starts = np.cumsum([0] + [len(part.values) for part in parts])
    return Strip(
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.times + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.classes for part in parts]),
    )


def put_on_late(strip: Strip, noise: RecordedNoise, random: Random) -> Strip:
    """Starts with the noise of electrodes that are not on the skin yet."""
    seconds = log_uniform(random, *_LOOSE_SECONDS)
    return _joined([_loose(seconds, strip.height, noise, random), strip])


def with_lead_changes(strip: Strip, other: Strip, noise: RecordedNoise, random: Random) -> Strip:
    """Now and then inverts the signal, or changes to or from `other`, a simultaneous lead."""
    leads = [each.with_values(each.values - np.median(each.values)) for each in (strip, other)]
    parts, start, sign, gain = [], 0, 1, 1.0
    while start < len(strip.values):
        end = start + round(log_uniform(random, *_STEADY_SECONDS) * RATE)
        part = leads[0].cut(start, end)
        parts.append(part.with_values(sign * gain * part.values))
        if random.random() < _HANDLED_SHARE:
            seconds = log_uniform(random, *_HANDLING_SECONDS)
            parts.append(_loose(seconds, strip.height, noise, random))
        if random.random() < _SWAP_SHARE:
            sign = -sign
        else:
            leads.reverse()
            gain = log_uniform(random, *_MOVED_GAIN)
        start = end
    return _joined(parts)
