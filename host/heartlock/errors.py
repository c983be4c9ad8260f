"""Expected failures. Each message names the cause and what to try."""

from enum import IntEnum


class Exit(IntEnum):
    """The exit status of every command."""

    DONE = 0
    REJECTED = 1
    BAD_INPUT = 2
    DEVICE_FAULT = 3
    NO_VERDICT = 4
    INTERRUPTED = 130


class HeartlockError(Exception):
    exit_status = Exit.BAD_INPUT


class InputError(HeartlockError):
    """A file or an option cannot be used."""


class LockedError(HeartlockError):
    exit_status = Exit.REJECTED


class SignalError(HeartlockError):
    exit_status = Exit.NO_VERDICT


class DeviceError(HeartlockError):
    """The device, or the link to it, failed."""

    exit_status = Exit.DEVICE_FAULT


class DownloadError(HeartlockError):
    """A server, or the link to it, failed."""

    exit_status = Exit.DEVICE_FAULT
