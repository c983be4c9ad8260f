"""What the firmware reports for one record, in seconds."""

from dataclasses import dataclass, field

from heartlock.datasets.aami import Beats, Span
from heartlock.devices.client import ProtocolClient, of_type
from heartlock.evaluation import spans
from heartlock.link import messages
from heartlock.link.messages import BPM_ONE, EpisodeKind, QualityState
from heartlock.samples import RATE, Samples


@dataclass(frozen=True)
class Onset:
    """The announcement of an episode. Times are in seconds."""

    kind: EpisodeKind
    start: float  # of the episode
    time: float  # how far the input had come


@dataclass(frozen=True)
class Observation:
    """The beats, episodes and signal quality of one record. Times are in seconds."""

    duration: float
    beats: Beats
    spreads: list[float]  # the rhythm alarm's spread of heart rates at each beat, in bpm, or 0
    episodes: list[tuple[EpisodeKind, Span]]
    seconds_in: dict[QualityState, float]
    onsets: list[Onset] = field(default_factory=list)

    def spans_of(self, *kinds: EpisodeKind) -> list[Span]:
        """Returns the start and end of each episode of these kinds."""
        return [span for kind, span in self.episodes if kind in kinds]

    def first_announced(self, during: Span, *kinds: EpisodeKind) -> float | None:
        """Returns when an episode of these kinds that overlaps `during` was first announced."""
        times = [
            self._announced(kind, span)
            for kind, span in self.episodes
            if kind in kinds and spans.overlaps(span, [during])
        ]
        return min((time for time in times if time is not None), default=None)

    def _announced(self, kind: EpisodeKind, span: Span) -> float | None:
        """The episode's onset is the one that starts nearest to it: its start may be revised."""
        onsets = [
            onset
            for onset in self.onsets
            if onset.kind is kind and spans.overlaps((onset.start, onset.time), [span])
        ]
        return min(onsets, key=lambda onset: abs(onset.start - span[0])).time if onsets else None


def seconds_by_quality(changes: list[messages.Quality], length: int) -> dict[QualityState, float]:
    """Totals the time in each quality state, for a record of `length` samples."""
    samples = dict.fromkeys(QualityState, 0)
    ends = [change.time for change in changes[1:]] + [length]
    for change, end in zip(changes, ends, strict=False):
        samples[QualityState(change.state)] += end - change.time
    return {state: count / RATE for state, count in samples.items()}


def observe(
    device: ProtocolClient, samples: Samples, settings: messages.Monitor | None = None
) -> Observation:
    """Monitors a record. By default the rhythm threshold is 0, to score any one afterwards."""
    events = list(device.run(settings or messages.Monitor(rhythm_threshold=0), samples))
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
        [
            Onset(EpisodeKind(onset.kind), onset.start / RATE, onset.time / RATE)
            for onset in of_type(messages.Onset, events)
        ],
    )
