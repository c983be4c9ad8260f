"""Continuous authentication, through the device: on whole records, and on spliced pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from heartlock.datasets.people import Person
from heartlock.devices.client import ProtocolClient
from heartlock.errors import InputError
from heartlock.evaluation.auth_result import Result
from heartlock.evaluation.percentages import percent
from heartlock.link.messages import Outcome, Watch, Wearer, WearerState
from heartlock.native import flash_file
from heartlock.native.transport import NativeTransport
from heartlock.samples import END, RATE, Samples
from heartlock.util.progress import tracked

_STRANGERS_PER_WEARER = 5

# In samples.
_DEADLINE = 30 * RATE
_BEFORE_SPLICE = 60 * RATE
_AFTER_SPLICE = 90 * RATE
_RETRY_AFTER = 30 * RATE
_SAMPLES_PER_HOUR = 3600 * RATE


@dataclass
class _Counts:
    recognised: int = 0  # samples
    streamed: int = 0  # samples
    lockouts: int = 0


def _wearer_events(device: ProtocolClient, key: bytes, samples: Samples) -> Iterator[Wearer]:
    device.unlock(key)  # so that the delay after failed attempts plays no part
    return (each for each in device.run(Watch(), samples) if isinstance(each, Wearer))


def _count_lockouts(device: ProtocolClient, key: bytes, samples: Samples, counts: _Counts) -> None:
    """Streams the wearer's ECG, retrying at once after a lockout and 30 s after a rejection."""
    counts.streamed += len(samples)
    while len(samples) > 0:
        events = _wearer_events(device, key, samples)
        first = next(events, None)
        if first is None:
            return
        if first.state == WearerState.STRANGER:
            samples = samples[first.time + _RETRY_AFTER :]
            continue
        lost = next(events, None)
        end = len(samples) if lost is None else lost.time
        counts.lockouts += lost is not None
        counts.recognised += end - first.time
        samples = samples[end:]


def _excerpt(samples: Samples, length: int, random: np.random.Generator) -> Samples:
    start = random.integers(max(len(samples) - length, 0) + 1)
    return samples[start : start + length]


def _lockout_delay(
    device: ProtocolClient, key: bytes, wearer: Samples, stranger: Samples
) -> float | None:
    """Splices a stranger's ECG after the wearer's, and returns the samples until the lockout.

    Returns infinity if there is no lockout, and None if the wearer was not recognised at the
    splice. The levels are matched, so that no step reveals the splice.
    """
    if wearer[-1] > END and stranger[0] > END:
        stranger = np.where(stranger > END, stranger + (wearer[-1] - stranger[0]), stranger)
    events = _wearer_events(device, key, np.concatenate([wearer, stranger]))
    first = next(events, None)
    if first is None or first.state != WearerState.RECOGNISED or first.time >= len(wearer):
        return None
    lost = next(events, None)
    delay = np.inf if lost is None else lost.time - len(wearer)
    return delay if delay > 0 else None


def evaluate(people: list[Person], models: Sequence[bytes]) -> Result:
    """Enrols each person at the start of their first record, and tests on the rest of it."""
    signals = [person.read(person.records[:1])[0] for person in tracked(people, "Reading")]
    random = np.random.default_rng(0)
    counts, delays, enrolled = _Counts(), [], 0
    for index in tracked(range(len(people)), "Following each wearer"):
        device = ProtocolClient(
            NativeTransport(flash_file.erased_flash(), b"".join(models)), "native"
        )
        enrolment, used = device.enrol_from_start("wearer", signals[index])
        rest, key = signals[index][used:], enrolment.key
        enrolled += enrolment.outcome == Outcome.ACCEPTED
        if key is None or len(rest) < _BEFORE_SPLICE:
            continue
        _count_lockouts(device, key, rest, counts)
        others = random.permutation(np.delete(np.arange(len(people)), index))[
            :_STRANGERS_PER_WEARER
        ]
        for other in others:
            wearer = _excerpt(rest, _BEFORE_SPLICE, random)
            stranger = _excerpt(signals[other], _AFTER_SPLICE, random)
            if len(stranger) > _DEADLINE and (
                delay := _lockout_delay(device, key, wearer, stranger)
            ):
                delays.append(delay)
    if not delays or not counts.recognised:
        raise InputError("This test needs at least two people with records of two minutes or more.")

    hours = counts.recognised / _SAMPLES_PER_HOUR
    figures = {
        "hours_followed": round(hours, 1),
        "lockouts": counts.lockouts,
        "lockouts_per_hour": round(counts.lockouts / hours, 2),
        "time_recognised": percent(counts.recognised / counts.streamed),
        "splices": len(delays),
        "noticed_within_30_s": percent(np.mean(np.array(delays) <= _DEADLINE).item()),
        "noticed_within_90_s": percent(np.isfinite(delays).mean().item()),
        "median_delay_s": round(float(np.median(np.minimum(delays, _AFTER_SPLICE))) / RATE, 1),
        "no_verdict_enrolments": percent(1 - enrolled / len(people)),
    }
    return Result(len(people), figures)
