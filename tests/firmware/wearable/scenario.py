"""An end-to-end scenario for any wearable image: enrol, record, reset, verify and read back."""

import numpy as np
import pytest

from heartlock.devices import episodes
from heartlock.errors import LockedError
from heartlock.link.messages import LENGTH_UNKNOWN, EpisodeKind, LockState, Outcome
from heartlock.samples import RATE
from support import harness, waveforms

NOW = 1_800_000_000

# The emulator takes an interrupt only where the firmware sleeps or writes flash. On a chip, one
# could come on top of the deepest call.
INTERRUPT_ALLOWANCE = 400


def with_pause(regular):
    """The wearer's own signal, in which the heart stops for four seconds."""
    samples = regular[waveforms.seconds(60) : waveforms.seconds(85)]
    beat = harness.beat_times(samples)[14] + waveforms.seconds(0.5)
    still = samples[beat] + np.random.default_rng(0).integers(-8, 8, waveforms.seconds(4))
    return np.concatenate([samples[:beat], still, samples[beat:]]).astype(np.int32)


def run(board, regular, arrhythmia):
    """Runs the scenario. Returns the samples played, and each stored episode with its strip."""
    worn = harness.Worn.on(board)
    worn.device.set_clock(NOW)
    enrolled = worn.wearable.enrol("wearer", regular)
    assert (enrolled.outcome, enrolled.beats, len(enrolled.key)) == (Outcome.ACCEPTED, 30, 16)

    played = np.concatenate([with_pause(regular), arrhythmia[: waveforms.seconds(70)]])
    worn.wear(played)
    assert worn.device.info().sensor.lost_samples == 0
    reset_ms = worn.device.info().clock.clock_ms
    board.reset()

    worn = harness.Worn.on(board)
    assert worn.device.info().lock.state == LockState.RESET
    assert worn.wearable.verify(arrhythmia[waveforms.seconds(100) :]).outcome == Outcome.REJECTED
    with pytest.raises(LockedError):
        episodes.list_episodes(worn.device)
    assert worn.wearable.verify(regular[waveforms.seconds(180) :]).name == "wearer"

    listed = episodes.list_episodes(worn.device).episodes
    stored = [each for each in listed if 0 < each.clock_ms < reset_ms]
    assert {EpisodeKind.PAUSE, EpisodeKind.TACHYCARDIA} < {each.kind for each in stored}
    for episode in stored:
        assert episode.lead_in >= 8 * RATE
        assert episode.length != LENGTH_UNKNOWN
        assert 0 < episode.clock_ms / 1000 - NOW < 150
    return played, [(each, episodes.read_strip(worn.device, each)) for each in stored]


def check_stack(board):
    assert 2000 < board.stack_bytes() <= board.image.stack_reserved_bytes - INTERRUPT_ALLOWANCE


def check_strips(played, strips, tolerance=0):
    """Checks that each strip matches the input, and that the clock times match the offsets."""
    origins = []
    for episode, strip in strips:
        windows = np.lib.stride_tricks.sliding_window_view(played, 100)
        place = np.abs(windows - strip.samples[-100:]).sum(axis=1).argmin() + 100
        start = place - len(strip.samples)
        overlap = strip.samples[max(-start, 0) :]  # the enrolment's signal came earlier
        assert len(overlap) > 12 * RATE
        assert np.abs(overlap - played[max(start, 0) : place]).max() <= tolerance
        assert len(strip.beats) > 8
        origins.append(episode.clock_ms / 1000 - (start + episode.lead_in) / RATE)
    assert np.ptp(origins) < 0.2
