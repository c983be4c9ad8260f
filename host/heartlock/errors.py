"""Expected failures. Each message names the cause and what to try."""

from enum import IntEnum


class Exit(IntEnum):
    """The exit status of every command."""

    DONE = 0
    REJECTED = 1  # no match, or the device is locked
    BAD_INPUT = 2
    DEVICE_FAULT = 3
    NO_VERDICT = 4  # the signal is too poor or too short to decide
    INTERRUPTED = 130  # the shell's status for Ctrl-C


class HeartlockError(Exception):
    """The base of all expected failures. A command that fails exits with `exit_status`."""

    exit_status = Exit.BAD_INPUT


class InputError(HeartlockError):
    """A file or an option cannot be used."""


class LockedError(HeartlockError):
    """The device is locked, or refused an attempt to unlock it."""

    exit_status = Exit.REJECTED


class SignalError(HeartlockError):
    """The ECG is too poor or too short to decide, or an electrode is off."""

    exit_status = Exit.NO_VERDICT


class DeviceError(HeartlockError):
    """The device, or the link to it, failed."""

    exit_status = Exit.DEVICE_FAULT


class DownloadError(HeartlockError):
    """A server, or the link to it, failed."""

    exit_status = Exit.DEVICE_FAULT
