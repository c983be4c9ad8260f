"""Requests and replies over a line that may lose, damage or repeat frames."""

import math
import os
import secrets
import struct
import time
from dataclasses import dataclass
from typing import Protocol

from heartlock.errors import DeviceError, InputError
from heartlock.link import frames, messages
from heartlock.link.messages import Command, Header, Record, Status

BAUD_RATE = 1_000_000

REPLY_TIMEOUT = 0.4  # seconds
ATTEMPTS = 15  # for each request

# Overrides REPLY_TIMEOUT, for a slow emulator behind a serial port.
_TIMEOUT_VARIABLE = "HEARTLOCK_REPLY_TIMEOUT"

# The device stops listening after two quiet seconds. PREAMBLE wakes it, and it can receive
# WAKE_PAUSE later.
PREAMBLE = bytes(8)
WAKE_PAUSE = 0.005  # seconds
ASSUME_ASLEEP_AFTER = 1.0  # seconds since the last reply

_SEQUENCE_BITS = 16
_NONCE_BITS = 32
_TRAILER = bytes(messages.TRAILER_SIZE)

# Packing directly is faster than making a Header for each of a day's 86,400 exchanges.
_HEADER = Header.layout()


class Transport(Protocol):
    """A byte stream to a device. Times are in the device's seconds, which are virtual on `emu`."""

    def write(self, data: bytes) -> None:
        """Sends all of `data`."""

    def read(self, timeout: float) -> bytes:
        """Returns bytes as soon as any arrive, or no bytes after `timeout` seconds."""

    def pause(self, seconds: float) -> None:
        """Lets the device run for `seconds`."""


@dataclass(frozen=True)
class Reply:
    """A device's answer to one request."""

    status: int  # a Status, or a value that only newer firmware knows
    records: list[Record]


def _reply_timeout() -> float:
    try:
        seconds = float(os.environ.get(_TIMEOUT_VARIABLE, REPLY_TIMEOUT))
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise InputError(f"{_TIMEOUT_VARIABLE} must be a number of seconds above 0.")
    return seconds


class Session:
    """Sends one request at a time, with retries. The device runs a repeated request only once."""

    def __init__(self, transport: Transport, name: str) -> None:
        self._transport = transport
        self._name = name
        self._timeout = _reply_timeout()
        self._reader = frames.FrameReader()
        self._last_heard = float("-inf")
        self.retries = 0
        # Random, so that a reply left over from an earlier host is not taken for ours.
        self._sequence = secrets.randbits(_SEQUENCE_BITS)
        self.exchange(Command.HELLO, messages.Hello(secrets.randbits(_NONCE_BITS)).pack())

    def exchange(self, command: int, payload: bytes = b"") -> Reply:
        """Sends a request and returns its reply. Raises DeviceError if every attempt fails."""
        self._sequence = (self._sequence + 1) % (1 << _SEQUENCE_BITS)
        header = _HEADER.pack(messages.VERSION, command, self._sequence)
        request = frames.encode(header + payload) + _TRAILER
        for attempt in range(ATTEMPTS):
            if attempt > 0 or time.monotonic() - self._last_heard > ASSUME_ASLEEP_AFTER:
                self._transport.write(PREAMBLE)
                self._transport.pause(WAKE_PAUSE)
            self._transport.write(request)
            reply = self._await_reply(command)
            if reply is not None:
                self._last_heard = time.monotonic()
                return reply
            self.retries += 1
        raise DeviceError(
            f"{self._name} does not answer. Check the cable and the port, "
            "and that the firmware is on it (`pio run -t upload`)."
        )

    def pause(self, seconds: float) -> None:
        """Lets the device run for `seconds`, during which it may stop listening."""
        self._transport.pause(seconds)
        self._last_heard -= seconds  # virtual time does not advance time.monotonic()

    def _await_reply(self, command: int) -> Reply | None:
        expected = (command | messages.REPLY_FLAG, self._sequence)
        deadline = time.monotonic() + self._timeout
        while data := self._transport.read(self._timeout):
            for body in self._reader.feed(data):
                if len(body) <= _HEADER.size:
                    continue
                version, answered, sequence = _HEADER.unpack_from(body)
                if (answered, sequence) == expected:
                    return self._parse(version, body[_HEADER.size :])
            if time.monotonic() > deadline:
                break
        return None

    def _parse(self, version: int, payload: bytes) -> Reply:
        if version != messages.VERSION:
            raise DeviceError(
                f"{self._name} speaks protocol {version} and this program speaks "
                f"{messages.VERSION}. Update the older of the two."
            )
        if payload[0] == Status.OUT_OF_SEQUENCE:
            raise DeviceError(
                f"{self._name} was reset, or another program took it over. Run the command again."
            )
        try:
            return Reply(payload[0], list(messages.unpack_records(payload[1:])))
        except struct.error as error:
            raise DeviceError(f"{self._name} sent a malformed reply. Upload it again.") from error
