"""The alarm output, read from the emulated pins of both chips."""

import numpy as np
import pytest

from heartlock.devices.client import ProtocolClient
from heartlock.link import messages
from heartlock.native import builds
from heartlock.samples import LEAD_OFF, RATE
from support import harness, waveforms
from support.chips import CHIPS, levels
from support.commands import host
from support.stm32f4.board import Nucleo
from support.waveforms import seconds

FLUTTER = waveforms.with_flutter()  # from 20 to 40 s
INTO_FLUTTER = FLUTTER[: seconds(32)]


def changes_on_native(samples):
    """Returns the times, in seconds, at which the output goes on, off, on and so on."""
    transport, times = harness.transport("native"), []

    def note(position):
        if transport.is_alarm_on() != len(times) % 2:
            times.append(position / RATE)

    list(ProtocolClient(transport, "native").run(messages.Monitor(), samples, note))
    assert not transport.is_alarm_on()
    return times


@pytest.mark.parametrize("chip", CHIPS)
def test_a_wearable_lights_and_beeps_with_no_host(chip):
    board = harness.wearable_of(chip)
    board.pause(3)
    board.electrodes.play(FLUTTER)
    assert not any(levels(board, lambda: board.is_alarm_on() or board.is_buzzing(), 20, 0.2))
    board.pause(10)
    assert all(levels(board, board.is_alarm_on, 2, 0.1))
    buzzer = levels(board, board.is_buzzing, 4.096, 0.016)
    assert np.mean(buzzer) == pytest.approx(0.25, abs=0.02)
    assert np.count_nonzero(buzzer & ~np.roll(buzzer, 1)) == 4
    board.pause(18)
    assert not any(levels(board, lambda: board.is_alarm_on() or board.is_buzzing(), 2, 0.1))


@pytest.mark.parametrize("chip", CHIPS)
def test_a_bench_build_falls_silent_when_its_host_leaves(chip):
    board = (
        harness.transport("emu") if chip == "nrf52840" else Nucleo(builds.image("nucleo_f429zi"))
    )
    stream = ProtocolClient(board, "bench").run_with_progress(messages.Monitor(), FLUTTER)
    assert any(board.is_alarm_on() for _ in stream)
    assert levels(board, board.is_alarm_on, 8, 4) == [True, False]
    assert not any(levels(board, board.is_buzzing, 2, 0.1))


@pytest.mark.parametrize("lost", [LEAD_OFF, 3_000_000], ids=["lead off", "clipped"])
def test_it_stays_on_for_a_minute_after_the_signal_is_lost(lost):
    on, off = changes_on_native(np.concatenate([INTO_FLUTTER, np.full(seconds(90), lost)]))
    assert 20 < on < 30
    assert 32 + 59 < off < 32 + 80  # the core itself holds VF through a short loss


def test_ordinary_beats_end_it_after_a_lead_off_but_more_flutter_does_not():
    lead_off = np.full(seconds(10), LEAD_OFF)
    parts = [INTO_FLUTTER, lead_off, FLUTTER[seconds(20) :]]
    _, off = changes_on_native(np.concatenate(parts))
    assert 62 < off < 75


@pytest.mark.parametrize(
    ("interval", "sounds"), [(100, True), (176, False)], ids=["150 bpm", "85 bpm"]
)
def test_a_ventricular_rhythm_starts_it_only_if_it_is_fast(interval, sounds):
    times = np.cumsum([100] + [200] * 29 + [interval] * 60).tolist()
    waves = [waveforms.NORMAL] * 30 + [waveforms.VENTRICULAR] * 60
    assert bool(changes_on_native(waveforms.synthetic(times, waves=waves, hiss=5))) == sounds


def test_a_lead_off_or_a_short_pause_does_not_start_it():
    beats = waveforms.with_pauses(1)
    assert changes_on_native(np.concatenate([beats, np.full(seconds(20), LEAD_OFF), beats])) == []


def stream(record, device, *options):
    result = host("stream-ecg", record, "--json", "--device", device, *options)
    return result.status, [(each["state"], each["time"]) for each in result.events("alarm_output")]


def test_a_stream_shows_it_and_its_end_turns_it_off(tmp_path):
    record = waveforms.write_csv(tmp_path / "flutter.csv", INTO_FLUTTER)
    (on,) = changes_on_native(INTO_FLUTTER)
    assert stream(record, "emu") == stream(record, "native") == (0, [("on", on), ("off", 32)])
    assert "ALARM OUTPUT on" in host("stream-ecg", record, "--device", "native").out


def test_a_locked_wearable_shows_it(tmp_path):
    state = ("--state", tmp_path / "state")
    wearer = waveforms.write_csv(tmp_path / "me.csv", waveforms.synthetic(waveforms.steady(45)))
    assert host("enroll", wearer, "--user", "me", "--device", "emu-wearable", *state).status == 0
    status, changes = stream(
        waveforms.write_csv(tmp_path / "f.csv", FLUTTER), "emu-wearable", *state
    )
    # The wearable's windows of 0.64 s fall differently on the signal, so allow three of them.
    on, off = (pytest.approx(time, abs=2) for time in changes_on_native(FLUTTER))
    assert (status, changes) == (1, [("on", on), ("off", off)])
