"""Explains a device's lock and sensor states to the user, with what to do next."""

import math

from heartlock.link.messages import Lock, LockState, Sensor, SensorState

_MILLISECONDS_PER_SECOND = 1000
_UNITS = (("h", 3600), ("min", 60))

WITHOUT_AUTHENTICATION = (
    "is built without authentication. `host users --new-key` locks it, and `host unlock --key` "
    "opens it."
)

_WHY_LOCKED = {
    LockState.RESET: "it was reset",
    LockState.ENROLLED: "someone has enrolled",
    LockState.ATTEMPTED: "the last attempt found no match",
    LockState.LEAD_OFF: "an electrode came off",
    LockState.MISMATCH: "the heartbeat stopped matching",
    LockState.TIMED_OUT: "it was left unused",
    LockState.ASKED: "it was told to lock",
    LockState.ERASING: "an erase is under way",
    LockState.UNREADABLE: "its stored users cannot be read",
}

_STORE_TROUBLES = (LockState.ERASING, LockState.UNREADABLE)

_SENSOR_STATES = {
    SensorState.STARTING: "is starting",
    SensorState.RUNNING: "is running",
    SensorState.LEAD_OFF: "has an electrode off. Put them all on",
    SensorState.MISSING: "is missing. Check its power and its wires",
    SensorState.WRONG_CHIP: "answers with another chip's ID. Check the part, and its SPI wires",
    SensorState.FAILED_SELF_TEST: "failed its self-test. Check its analogue supply",
    SensorState.STUCK: "is stuck: it gives no samples, or always the same one. Check its wires",
}


def duration(milliseconds: int) -> str:
    """Formats a wait in s, min or h, rounded up so that the stated time is always enough."""
    seconds = milliseconds / _MILLISECONDS_PER_SECOND
    unit, size = next(((unit, size) for unit, size in _UNITS if seconds >= 2 * size), ("s", 1))
    return f"{math.ceil(seconds / size)} {unit}"


def why_locked(lock: Lock) -> str:
    """Returns the clause that follows "locked, because"."""
    return next((text for state, text in _WHY_LOCKED.items() if state == lock.state), "it is")


def how_to_unlock(lock: Lock) -> str:
    """Returns advice for a locked device, in full sentences."""
    if lock.state == LockState.ERASING:
        return "If it does not end, run `host erase` again."
    if lock.state == LockState.UNREADABLE:
        return "Try `host unlock --key`; `host erase` destroys all and opens it."
    if lock.wait_ms:
        return (
            f"After {lock.failed_attempts} failed attempts, the next must wait "
            f"{duration(lock.wait_ms)}. `host unlock --key` works at any time."
        )
    return "Run `host unlock`, with the wearer's ECG or with --key."


def lock_in_brief(lock: Lock) -> str:
    """Returns the lock's state and its cause, as a phrase."""
    if lock.is_locked:
        return f"locked, because {why_locked(lock)}"
    if lock.state == LockState.NOBODY_ENROLLED:
        return "open, because nobody is enrolled"
    return f"unlocked by {'the recovery key' if lock.state == LockState.KEYED else lock.name}"


def about_lock(lock: Lock, *, by_key_alone: bool = False) -> str:
    """Returns `lock_in_brief`, followed by how to unlock or when the device will lock."""
    if by_key_alone and lock.state == LockState.NOBODY_ENROLLED:
        return "open, because it has no key yet. `host users --new-key` locks it."
    if by_key_alone and lock.is_locked and lock.state not in _STORE_TROUBLES:
        return f"{lock_in_brief(lock)}. Run `host unlock --key`."
    if lock.is_locked:
        return f"{lock_in_brief(lock)}. {how_to_unlock(lock)}"
    if lock.state == LockState.NOBODY_ENROLLED:
        return f"{lock_in_brief(lock)}."
    return f"{lock_in_brief(lock)}. Left unused, it locks in {duration(lock.open_ms)}."


def about_sensor(sensor: Sensor) -> str:
    """Returns a sentence on the front end's state, with advice if it has a fault."""
    known = (text for state, text in _SENSOR_STATES.items() if state == sensor.state)
    return f"{sensor.name} {next(known, f'is in state {sensor.state}')}."
