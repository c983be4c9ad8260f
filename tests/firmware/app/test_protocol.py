import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heartlock.devices.client import ProtocolClient
from heartlock.errors import DeviceError
from heartlock.link import cobs, frames, messages
from heartlock.link.messages import Command, Header, Status
from heartlock.link.session import Session
from heartlock.native import flash_file
from support import harness, waveforms
from support.lossy_line import LossyLine


def whole_job(line, flash, samples):
    device = ProtocolClient(line, "device")
    events = list(device.run(messages.Monitor(), samples))
    results = device.enrol("wearer", samples), device.verify(samples[5000:])
    return (events, results, flash[:]), device.session.retries


@pytest.mark.parametrize(("kind", "rate"), [("native", 0.01), ("native", 0.2), ("emu", 0.2)])
def test_a_bad_line_never_changes_the_result(kind, rate, arrhythmia):
    flashes = flash_file.erased_flash(), flash_file.erased_flash()
    samples = arrhythmia[:25_000]
    expected, _ = whole_job(harness.transport(kind, flashes[0]), flashes[0], samples)
    result, retries = whole_job(
        LossyLine(harness.transport(kind, flashes[1]), rate), flashes[1], samples
    )
    assert result == expected
    assert retries > 50 * rate


def send(transport, command, sequence, payload=b"", version=messages.VERSION):
    transport.write(frames.encode(Header(version, command, sequence).pack() + payload))
    return frames.FrameReader().feed(transport.read(1))


def test_the_bytes_of_version_1():
    transport = harness.transport("native")
    transport.write(bytes.fromhex("00 09 01 01 34 12 04 03 02 01 04 2e 21 42 00"))
    assert transport.read(1).hex(" ") == "00 05 01 81 34 12 05 6c 32 31 f5 00"


def test_a_repeated_request_gets_the_same_reply_and_is_carried_out_once():
    transport = harness.transport("native")
    send(transport, Command.HELLO, 0xFFFE, b"abcd")
    send(transport, Command.MONITOR, 0xFFFF)
    first = send(transport, Command.FINISH, 0)
    assert first[0][4] == Status.OK
    assert send(transport, Command.HELLO, 0xFFFE, b"abcd")[0][4] == Status.OUT_OF_SEQUENCE
    assert send(transport, Command.FINISH, 0) == first
    assert send(transport, Command.FINISH, 1)[0][4] == Status.NO_JOB


def test_a_reply_is_not_kept_for_a_later_host():
    transport = harness.transport("native")
    send(transport, Command.HELLO, 1, b"abcd")
    first = send(transport, Command.INFO, 2)
    transport.pause(9.9)
    assert send(transport, Command.INFO, 2) == first
    transport.pause(0.2)
    assert send(transport, Command.INFO, 2)[0][4:] == bytes([Status.OUT_OF_SEQUENCE])
    assert send(transport, Command.INFO, 3)[0][4] == Status.OK


def test_another_version_is_named_on_both_sides(monkeypatch):
    transport = harness.transport("native")
    (reply,) = send(transport, Command.HELLO, 7, b"abcd", version=2)
    assert (reply[0], reply[4]) == (1, Status.WRONG_VERSION)
    monkeypatch.setattr(messages, "VERSION", 2)
    with pytest.raises(DeviceError, match="speaks protocol 1"):
        Session(transport, "device")


def test_a_reset_is_reported_and_not_papered_over():
    line = LossyLine(harness.transport("native"), 0)
    device = ProtocolClient(line, "device")
    line._inner = harness.transport("native")
    with pytest.raises(DeviceError, match="was reset"):
        device.info()


def test_the_device_does_not_answer_its_own_echo():
    transport = harness.transport("native")
    assert send(transport, Command.HELLO | messages.REPLY_FLAG, 1, b"abcd") == []


@pytest.mark.parametrize(
    ("command", "payload", "status"),
    [
        (99, b"", Status.UNKNOWN_COMMAND),
        (Command.SAMPLES, bytes(4), Status.NO_JOB),
        (Command.SAMPLES, bytes(3), Status.MALFORMED),
        (Command.MONITOR, bytes([96, 3]), Status.MALFORMED),
        (Command.MONITOR, messages.Monitor().pack() + b"later fields", Status.OK),
        (Command.MONITOR, messages.Monitor(pause_ms=999).pack(), Status.MALFORMED),
        (Command.MONITOR, messages.Monitor(tachycardia_bpm=50).pack(), Status.MALFORMED),
        (Command.ENROL, bytes(32), Status.MALFORMED),
        (Command.ENROL, b"x" * 32, Status.MALFORMED),
        (Command.VERIFY, b"x", Status.MALFORMED),
        (Command.VERIFY, bytes(32), Status.NO_USERS),
    ],
)
def test_refusals(command, payload, status):
    assert harness.device().session.exchange(command, payload).status == status


def test_the_hosts_defaults_are_the_devices(arrhythmia):
    class Bare(messages.Monitor):
        def pack(self):
            return b""

    assert list(harness.device().run(Bare(), arrhythmia)) == harness.monitor(arrhythmia)


@given(st.lists(st.binary(max_size=1500), max_size=5), st.binary(max_size=messages.PAYLOAD_MAX))
def test_any_payload_gets_through_after_any_noise(noise, payload):
    transport = harness.transport("native")
    for burst in noise:
        transport.write(burst)
    (reply,) = send(transport, Command.HELLO, 5, payload.ljust(4))
    assert reply == struct.pack("<BBHB", 1, 0x81, 5, Status.OK)


@pytest.mark.parametrize("length", [249, 250, 251, 504, 1000])
def test_runs_without_a_zero_at_the_limits_of_cobs(length):
    assert len(send(harness.transport("native"), Command.HELLO, 0x0101, b"\xff" * length)) == 1


@given(st.lists(st.sampled_from([0, 1, 253, 254, 255, 508]), min_size=1, max_size=4))
def test_cobs_round_trip(run_lengths):
    data = b"\0".join(b"\x07" * length for length in run_lengths)
    encoded = cobs.encode(data)
    assert 0 not in encoded
    assert cobs.decode(encoded) == data
    assert cobs.decode(encoded + b"\x02") is None


def test_an_oversized_frame_is_dropped():
    assert (
        send(harness.transport("native"), Command.HELLO, 1, bytes(messages.PAYLOAD_MAX + 1)) == []
    )


def test_records_of_a_later_release_are_skipped_or_cut():
    data = bytes([200, 2, 1, 2]) + bytes([messages.Tag.PROGRESS, 3, 7, 0, 99])
    assert list(messages.unpack_records(data)) == [messages.Progress(7)]


def test_the_fastest_rhythm_loses_no_event():
    times = waveforms.steady(400, interval=63)
    narrow = [(0, 0.01, 1000)]
    assert np.array_equal(harness.beat_times(waveforms.synthetic(times, waves=narrow)), times)
