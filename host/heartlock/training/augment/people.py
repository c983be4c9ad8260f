"""Synthesises more people and visits than were recorded, as the `cycles` method's training pairs.

Most public recordings are one visit of one person. New people are made by stretching and blending
real ones. New visits reuse the changes seen in the few people who have several.
"""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.codegen import filters
from heartlock.datasets.people import Person
from heartlock.datasets.subjects import joined
from heartlock.model import blob
from heartlock.model.auth_recipes import Cycles
from heartlock.native.core_binding import CoreModel
from heartlock.training.beat_set import Batch, check_enough
from heartlock.util.progress import tracked

Indices = NDArray[np.int64]
Changes = NDArray[np.floating[Any]]

# The time of each input in samples from the QRS, as in the core's rate_normalised_beat.c.
_TIME = np.r_[-72:-20:2, -20:24, 24:107:2].astype(np.float32)
_END_POINTS = 8  # inputs at each end of a beat that set its baseline slope
_EVERY_SAMPLE = np.arange(_TIME[0], _TIME[-1] + 1)
_PLACE_OF_SAMPLE = np.interp(_EVERY_SAMPLE, _TIME, np.arange(len(_TIME))).astype(np.float32)

_VIEWS = 24  # example inputs kept for each person
_AVERAGED_SHARE = 1 / 3  # of the views average two inputs, to resemble an enrolment template
_MULTI_VISIT_MIN = 3

# The shares of a batch that are real people with several visits, and blends of such people.
_MULTI_VISIT_SHARE = 0.12
_BLEND_SHARE = 0.3
_PEOPLE_PER_BLEND = 3


def _bump(centre: float, width: float) -> Batch:
    return np.asarray(np.exp(-0.5 * ((_TIME - centre) / width) ** 2))


def _sigmoid(centre: float, width: float) -> Batch:
    return np.asarray(1 / (1 + np.exp((centre - _TIME) / width)))


_P_WAVE, _S_WAVE, _T_WAVE = 1 - _sigmoid(-20, 3), _bump(10, 5), _sigmoid(26, 5)
_QRS_TIME = np.clip(_TIME, -16, 16)

# Each row is one way of changing a beat, at one standard deviation. Gains are logarithms, shifts
# are in samples, and drifts are relative to the beat's standard deviation.
_PERSON_GAINS = 0.25 * np.array([_P_WAVE, _S_WAVE, _T_WAVE])
_PERSON_SHIFTS = 0.1 * np.array([np.minimum(_TIME + 16, 0), _QRS_TIME, np.maximum(_TIME - 16, 0)])
_DAY_GAINS = np.array(
    [0.15 * _P_WAVE, 0.12 * _T_WAVE, *(0.1 * _bump(time, 4) for time in range(-12, 13, 6))]
)
_DAY_SHIFTS = np.array(
    [
        2 * np.clip((-_TIME - 14) / 20, 0, 1),  # PR
        4 * np.clip((_TIME - 14) / 50, 0, 1.3),  # QT
        0.04 * _QRS_TIME,
        np.full_like(_TIME, 0.6),
    ]
)
_DRIFTS = 0.13 * np.array([_bump(time, 22) for time in range(-80, 130, 30)])
_DAY_STRENGTH = (0.3, 1.5)

# The weights with which another lead, a real change between visits and real noise are added.
_OTHER_LEAD = 0.06
_VISIT_CHANGE = 0.6
_NOISE = 0.8

# The public databases have most muscle noise filtered out, but a raw front end passes it.
_WHITE_NOISE = 0.1
_WHITE_NOISE_SAMPLES = 20_000


def _normalised(beats: Batch) -> Batch:
    centred = beats - beats.mean(axis=-1, keepdims=True)
    return np.asarray(centred / np.maximum(centred.std(axis=-1, keepdims=True), 1e-6), np.float32)


def _detrended(beats: Batch) -> Batch:
    """Removes the baseline slope as the core does, so that training matches the device's inputs."""

    def rise(values: Batch) -> Batch:
        return np.asarray((values[..., -_END_POINTS:] - values[..., :_END_POINTS]).sum(axis=-1))

    return np.asarray(beats - np.outer(rise(beats) / rise(_TIME), _TIME))


def _shifted(beats: Batch, shifts: Batch) -> Batch:
    """Resamples each beat at its times plus `shifts` samples, by linear interpolation."""

    def between(values: Batch, places: Batch, length: int, starts: Indices | int) -> Batch:
        whole = np.clip(places.astype(np.int32), 0, length - 2)
        part = np.clip(places - whole.astype(np.float32), 0, 1)
        before = values[whole + starts]
        return np.asarray(before + part * (values[whole + starts + 1] - before))

    places = between(_PLACE_OF_SAMPLE, _TIME - _TIME[0] + shifts, len(_EVERY_SAMPLE), 0)
    return between(beats.ravel(), places, len(_TIME), len(_TIME) * np.arange(len(beats))[:, None])


def _white_noise(random: np.random.Generator) -> Batch:
    """Returns rows of white noise that has passed the core's filter, with unit variance."""
    taps = filters.design(filters.BANK[blob.CYCLE.filter])
    noise = np.convolve(
        random.standard_normal(_WHITE_NOISE_SAMPLES), taps / np.linalg.norm(taps), "valid"
    )
    stretches = np.lib.stride_tricks.sliding_window_view(noise, len(_EVERY_SAMPLE))
    return stretches[:, (_TIME - _TIME[0]).astype(int)].astype(np.float32)


class Population:
    """The training people's beats, from which batches of synthetic people are drawn."""

    def __init__(self, people: list[Person], recipe: Cycles, random: np.random.Generator) -> None:
        self._random = random
        segmenter = CoreModel(blob.pack(recipe.model()))
        views, parts, noise, is_multi_visit = [], [], [], []
        databases: Counter[str] = Counter()
        for person in tracked(people, "Cutting beats"):
            visits = [segmenter.inputs(joined(person.read(visit))).rows for visit in person.visits]
            groups = [_normalised(rows.astype(np.float32)) for rows in visits if len(rows)]
            if sum(map(len, groups)) <= 1:
                continue
            is_multi_visit.append(len(groups) > 1)
            noise.append(groups[0][0] - groups[0].mean(axis=0))
            groups = groups if len(groups) > 1 else np.array_split(groups[0], 2)
            views.append(self._views_of(groups))
            parts.append(min(len(groups), _VIEWS))
            databases[person.database] += 1
        check_enough(len(views))

        self.people_by_database = dict(databases)
        self._views, self._parts, self._noise = np.array(views), np.array(parts), np.array(noise)
        self._white_noise = _white_noise(random)
        self._everyone = np.arange(len(views))
        multi_visit = np.flatnonzero(is_multi_visit)
        self._multi_visit = multi_visit if len(multi_visit) >= _MULTI_VISIT_MIN else self._everyone
        self._mean_beat = self._views[self._multi_visit].mean(axis=(0, 1))

    def pairs(self, people: int) -> Batch:
        """Returns two visits each of `people` people: all the first visits, then all the second."""
        beats = np.concatenate(self._people(people), axis=1).reshape(2 * people, -1)
        beats -= np.median(beats[:, ::3], axis=1, keepdims=True)  # gains act about the baseline
        strength = self._random.uniform(*_DAY_STRENGTH, (len(beats), 1)).astype(np.float32)

        def change(of_person: Changes, of_day: Changes) -> Batch:
            lasting = np.tile(self._random_changes(people, of_person), (2, 1))
            return lasting + strength * self._random_changes(len(beats), of_day)

        beats *= np.exp(change(_PERSON_GAINS, _DAY_GAINS))
        beats += _OTHER_LEAD * strength * self._scaled_random_rows(len(beats), self._views[:, 0])
        beats = _shifted(beats, change(_PERSON_SHIFTS, _DAY_SHIFTS))

        one_day, another = self._two_views(self._random.choice(self._multi_visit, len(beats)))
        beats += _VISIT_CHANGE * self._normal(len(beats), 1) * (one_day - another)
        beats += _NOISE * self._scaled_random_rows(len(beats), self._noise)
        beats += _WHITE_NOISE * self._scaled_random_rows(len(beats), self._white_noise)
        return _normalised(_detrended(beats + strength * self._random_changes(len(beats), _DRIFTS)))

    def _views_of(self, parts: list[Batch]) -> Batch:
        """Draws one person's views, cycling through `parts`: their visits, or halves of one."""
        views = []
        for index in range(_VIEWS):
            part = parts[index % len(parts)]
            count = 2 if index < _VIEWS * _AVERAGED_SHARE else 1
            views.append(self._random.permutation(part)[:count].mean(axis=0))
        return _normalised(np.array(views))

    def _two_views(self, people: Indices) -> Batch:
        """Draws two views of each person, from different visits or different halves of one."""
        first = self._random.integers(_VIEWS, size=len(people))
        second = (first + self._random.integers(1, self._parts[people])) % _VIEWS
        return np.stack([self._views[people, first], self._views[people, second]])

    def _people(self, count: int) -> list[Batch]:
        multi_visit = self._random.permutation(self._multi_visit)[: int(count * _MULTI_VISIT_SHARE)]
        blends = int(count * _BLEND_SHARE)
        weights = self._normal(_PEOPLE_PER_BLEND, blends, 1)
        weights /= np.linalg.norm(weights, axis=0)  # so that blends differ as much as real people
        blended = self._mean_beat + sum(
            weight
            * (self._two_views(self._random.choice(self._multi_visit, blends)) - self._mean_beat)
            for weight in weights
        )
        # A small population repeats people here; `pairs` then changes each copy differently.
        others = np.resize(
            self._random.permutation(self._everyone), count - len(multi_visit) - blends
        )
        return [self._two_views(multi_visit), blended, self._two_views(others)]

    def _normal(self, *shape: int) -> Batch:
        return self._random.standard_normal(shape, np.float32)

    def _random_changes(self, count: int, changes: Changes) -> Batch:
        return self._normal(count, len(changes)) @ changes.astype(np.float32)

    def _scaled_random_rows(self, count: int, rows: Batch) -> Batch:
        return self._normal(count, 1) * rows[self._random.integers(len(rows), size=count)]
