"""What the firmware reports for one record, in seconds."""

from dataclasses import dataclass

from heartlock.datasets.aami import Beats, Span
from heartlock.devices.client import ProtocolClient, of_type
from heartlock.link import messages
from heartlock.link.messages import BPM_ONE, EpisodeKind, QualityState
from heartlock.samples import RATE, Samples


@dataclass(frozen=True)
class Observation:
    """The beats, episodes and signal quality of one record. Times are in seconds."""

    duration: float
    beats: Beats
    spreads: list[float]  # the rhythm alarm's spread of heart rates at each beat, in bpm, or 0
    episodes: list[tuple[EpisodeKind, Span]]
    seconds_in: dict[QualityState, float]


def seconds_by_quality(changes: list[messages.Quality], length: int) -> dict[QualityState, float]:
    """Totals the time in each quality state, for a record of `length` samples."""
    samples = dict.fromkeys(QualityState, 0)
    ends = [change.time for change in changes[1:]] + [length]
    for change, end in zip(changes, ends, strict=False):
        samples[QualityState(change.state)] += end - change.time
    return {state: count / RATE for state, count in samples.items()}


def observe(device: ProtocolClient, samples: Samples) -> Observation:
    """Monitors a record with the rhythm threshold at 0, to score any threshold afterwards."""
    events = list(device.run(messages.Monitor(rhythm_threshold=0), samples))
    beats = of_type(messages.Beat, events)
    spreads = {alarm.time: alarm.spread for alarm in of_type(messages.RhythmAlarm, events)}
    return Observation(
        len(samples) / RATE,
        Beats([beat.time / RATE for beat in beats], [chr(beat.label) for beat in beats]),
        [spreads.get(beat.time, 0) / BPM_ONE for beat in beats],
        [
            (EpisodeKind(episode.kind), (episode.start / RATE, episode.end / RATE))
            for episode in of_type(messages.Episode, events)
        ],
        seconds_by_quality(of_type(messages.Quality, events), len(samples)),
    )
