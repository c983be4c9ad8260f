"""Enrolment, verification and unlocking, for bench builds and wearables alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heartlock.devices import recovery_key
from heartlock.devices.connect import Connection
from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.records.recording import Recording
from heartlock.samples import ended


@dataclass(frozen=True, slots=True)
class Enrolment:
    """The result of `Device.enroll`."""

    enrolled: bool  # False if there were too few valid beats
    user: str
    beats: int  # the number of valid beats
    replaced: bool  # True if this replaced an enrolment with the same name
    recovery_key: str | None  # given once, at the device's first enrolment
    visits: int = 1  # how many enrolments the user's template now stands for


@dataclass(frozen=True, slots=True)
class Verdict:
    """The result of `Device.verify`.

    A wearable reports no `score`, `threshold`, `beats` or `time`. An undecided verdict has no
    `score` or `time`.
    """

    verdict: str  # accepted, rejected or undecided
    accepted: bool
    user: str | None
    locked: bool
    score: float | None = None  # similarity to the template, at most 1
    threshold: float | None = None
    beats: int | None = None  # the number of valid beats
    time: float | None = None  # of the decision, in seconds from the start of the file

    def __bool__(self) -> bool:
        """True only if accepted, so that `if device.verify(ecg):` is safe."""
        return self.accepted


def enrol(
    connection: Connection, user: str, ecgs: Sequence[Recording], *, add: bool = False
) -> Enrolment:
    """Enrols `user` from the recordings, or from a real wearable's sensor if there are none.

    With `add` they are a further visit, and the user keeps their earlier ones.
    """
    connection.check_source(has_ecg=bool(ecgs))
    device = connection.device
    user = device.user_name(user)
    samples = np.concatenate([ended(ecg.samples) for ecg in ecgs]) if ecgs else None
    was_enrolled = any(known.name == user for known in device.info().users)
    if connection.wearable:
        result = connection.wearable.enrol(user, samples, add=add)
    else:
        assert samples is not None
        result = device.enrol(user, samples, add=add)
    enrolled = result.outcome == Outcome.ACCEPTED
    key = recovery_key.to_text(result.key) if result.key else None
    visits = next((known.visits or 1 for known in device.info().users if known.name == user), 0)
    return Enrolment(
        enrolled, user, result.beats, enrolled and was_enrolled and not add, key, visits
    )


def verify(connection: Connection, ecg: Recording | None, user: str | None) -> Verdict:
    """Matches the ECG against `user`, or against every user if `user` is None."""
    connection.check_source(has_ecg=ecg is not None)
    user = None if user is None else connection.device.user_name(user)
    score = threshold = beats = time = None
    if connection.wearable:
        result = connection.wearable.verify(ecg.samples if ecg else None, user)
    else:
        assert ecg is not None
        result = connection.device.verify(ecg.samples, user)
        threshold, beats = result.threshold / COSINE_ONE, result.beats
        if result.outcome != Outcome.UNDECIDED:
            score, time = result.score / COSINE_ONE, ecg.seconds(result.time)
    connection.set_clock_if_open()
    return Verdict(
        verdict=Outcome(result.outcome).name.lower(),
        accepted=result.outcome == Outcome.ACCEPTED,
        user=result.name or None,
        locked=connection.device.info().lock.is_locked,
        score=score,
        threshold=threshold,
        beats=beats,
        time=time,
    )


def unlock(connection: Connection, key: bytes) -> None:
    """Unlocks the device with its recovery key, then sets its clock."""
    connection.device.unlock(key)
    connection.set_clock_if_open()
