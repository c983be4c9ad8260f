"""Plays records and scenarios through the core, and labels the network's windows."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heartlock.datasets import icu_alarms, splits
from heartlock.datasets.icu_alarms import Alarm, AlarmType
from heartlock.model import blob
from heartlock.native.core_binding import CoreModel, Rows
from heartlock.samples import END, RATE
from heartlock.training import strips
from heartlock.training.augment.interference import RecordedNoise
from heartlock.training.perceptron import Examples
from heartlock.training.ventricular import tracings
from heartlock.training.ventricular.scenarios import Heart, Scenarios
from heartlock.training.ventricular.tracings import Rhythm, Tracing
from heartlock.util.progress import tracked

Random = np.random.Generator

_WINDOW = 560  # samples: the core's HL_VF_SAMPLES
_LOOK_STEP = 10  # samples between the looks at a window's rhythm

# A window is positive if this share of it is a tachyarrhythmia, and negative up to the second.
_POSITIVE_SHARE = 0.72
_NEGATIVE_SHARE = 0.3

# The marks of VF run on through shocks and through stretches with no signal to speak of. A window
# is left out if it has faults, or is too small to tell from asystole.
_AMPLITUDE_FEATURE = 0  # log2(RMS / 200 µV) / 2
_FAULT_FEATURE = 7  # twice the share of faulty blocks
_AMPLITUDE_MIN = np.log2(40 / 200) / 2
_FAULTS_MAX = 1.0

# Excerpts in each pass, for each record.
_HEART_SCENARIOS = [
    (Scenarios.tachycardia, 3),
    (Scenarios.modelled_fibrillation, 0.4),
    (Scenarios.standstill, 1.2),
    (Scenarios.other_rhythm, 2),
    (Scenarios.changed_lead, 1),
    (Scenarios.artefact, 3),
    (Scenarios.noise_alone, 0.6),
]
_RECORDED_EVENTS = 4
_RECORDED_EXCERPTS = 3

_HEART_LENGTH_MAX = 31 * 60 * RATE  # samples; some published records last a day

# A true alarm's tachyarrhythmia lies within this many samples before it.
_ALARM_REACH = 10 * RATE


@dataclass(frozen=True)
class Source:
    """The windows that came from one record."""

    record: Path
    examples: Examples

    # For a true alarm, the windows of each copy of the record. At least one of each is positive.
    bags: tuple[Rows, ...] = ()


def _label(core_model: CoreModel, tracing: Tracing) -> Examples:
    table = core_model.inputs(np.rint(tracing.values).astype(np.int32))
    starts = np.minimum(table.times, len(tracing.values)) - _WINDOW
    looks = tracing.rhythms[np.maximum(starts[:, None] + np.arange(0, _WINDOW, _LOOK_STEP), 0)]

    def share(*rhythms: Rhythm) -> np.ndarray:
        return np.asarray(np.isin(looks, rhythms).mean(axis=1))

    features = table.rows / blob.INPUT_ONE[blob.Form.FEATURES]
    is_positive = (
        (share(Rhythm.TACHYCARDIA, Rhythm.FIBRILLATION, Rhythm.EITHER) >= _POSITIVE_SHARE)
        & (features[:, _AMPLITUDE_FEATURE] >= _AMPLITUDE_MIN)
        & (features[:, _FAULT_FEATURE] <= _FAULTS_MAX)
    )
    is_negative = share(*set(Rhythm) - {Rhythm.OTHER}) <= _NEGATIVE_SHARE
    is_fibrillation = np.select(
        [
            share(Rhythm.FIBRILLATION) >= _POSITIVE_SHARE,
            share(Rhythm.TACHYCARDIA) >= _POSITIVE_SHARE,
        ],
        [1, 0],
        np.nan,
    )
    kept = is_positive | is_negative
    return Examples.of(table.rows[kept], np.column_stack([is_positive, is_fibrillation])[kept])


def _read_heart(record: Path) -> Heart:
    """Keeps the start of the longest part without flutter, which has no beats."""
    leads = [strips.read(record, lead) for lead in strips.leads_of(record)]
    longest = [max(parts, key=lambda strip: len(strip.values)) for parts in leads]
    starts = [strip.cut(0, _HEART_LENGTH_MAX) for strip in longest]
    return Heart.of([strip.with_values(strip.values.copy()) for strip in starts])  # frees the rest


class Collector:
    """Makes the sources of one training run, with `passes` rounds of random excerpts."""

    def __init__(self, core_model: CoreModel, data: Path, passes: int, random: Random) -> None:
        self._core_model = core_model
        self._data = data
        self._passes = passes
        self._random = random
        records = splits.monitor_training_records(data)
        self._hearts = {each: _read_heart(each) for each in tracked(records, "Reading records")}
        self._scenarios = Scenarios(list(self._hearts.values()), RecordedNoise(data), random)

    def sources(self) -> list[Source]:
        """Returns the windows of every record that may be trained on."""
        marked = splits.tachyarrhythmia_records(self._data)
        alarms = icu_alarms.read_all(self._data / "challenge2015")
        alarms = [alarm for alarm in alarms if alarm.is_for_training]
        return [
            *(self._of_heart(each) for each in tracked(list(self._hearts), "Varying hearts")),
            *(self._of_marked(each) for each in tracked(marked, "Playing tachyarrhythmias")),
            *filter(None, (self._of_alarm(each) for each in tracked(alarms, "Playing alarms"))),
        ]

    def _source(self, record: Path, played: list[Tracing]) -> Source:
        return Source(record, Examples.joined([_label(self._core_model, each) for each in played]))

    def _of_heart(self, record: Path) -> Source:
        heart = self._hearts[record]
        played = [tracings.from_beats(lead) for lead in heart.leads]
        for scenario, count in _HEART_SCENARIOS:
            played += [scenario(self._scenarios, heart) for _ in range(round(count * self._passes))]
        return self._source(record, played)

    def _of_marked(self, record: Path) -> Source:
        leads = tracings.read_marked(record)
        played = list(leads)
        rhythms = leads[0].rhythms[: -5 * RATE]
        for wanted, count, scenario in [
            (rhythms >= Rhythm.TACHYCARDIA, _RECORDED_EVENTS, self._scenarios.recorded_event),
            (rhythms == Rhythm.OTHER, _RECORDED_EXCERPTS, self._scenarios.recorded_excerpt),
        ]:
            places = np.flatnonzero(wanted[5 * RATE :]) + 5 * RATE
            if len(places):
                played += [
                    scenario(leads, at) for at in self._random.choice(places, count * self._passes)
                ]
        return self._source(record, played)

    def _of_alarm(self, alarm: Alarm) -> Source | None:
        """A false alarm of VF may be VT, so those records teach nothing; nor does an empty one."""
        try:
            samples = alarm.samples()
        except icu_alarms.EmptyLeadError:
            return None
        if alarm.type is AlarmType.FIBRILLATION and not alarm.is_true:
            return None
        whole = Tracing.of(np.where(samples > END, samples, 0).astype(float), Rhythm.OTHER)
        whole.rhythms[: -icu_alarms.EVENT_SECONDS * RATE] = Rhythm.UNKNOWN
        copies = [whole] + [
            self._scenarios.recorded_excerpt([whole], len(samples))
            for _ in range(self._passes // 2)
        ]
        is_ventricular = alarm.type in (AlarmType.VENTRICULAR_TACHYCARDIA, AlarmType.FIBRILLATION)
        if not (alarm.is_true and is_ventricular):
            return self._source(alarm.record, copies)
        bags = []
        for copy in copies:
            table = self._core_model.inputs(np.rint(copy.values).astype(np.int32))
            bags.append(table.rows[table.times >= len(copy.values) - _ALARM_REACH])
        empty = Examples.of(bags[0][:0], np.zeros((0, 2)))
        return Source(alarm.record, empty, tuple(bag for bag in bags if len(bag)))
