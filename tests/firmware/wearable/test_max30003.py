"""The wearable with an emulated MAX30003, on both chips."""

import numpy as np
import pytest

from firmware.wearable import scenario
from heartlock.devices.wearable import signal_samples
from heartlock.link import messages
from heartlock.link.messages import SensorState
from heartlock.native import builds
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness
from support.chips import CHIPS
from support.image_variants import built
from support.stm32f4.board import Nucleo

BURST = 30
TOLERANCE = 1  # microvolts: the emulated chip adds noise


@pytest.fixture(params=CHIPS)
def board(request):
    if request.param == "nrf52840":
        return harness.wearable_board(image=builds.wearable_image("max30003"))
    return Nucleo(built("clang-max30003", "nucleo_f429zi_wearable", custom_front_end="max30003"))


def signal_of(records):
    return np.concatenate([signal_samples(each) for each in harness.only(messages.Signal, records)])


@pytest.mark.thorough
def test_the_whole_scenario(board, regular, arrhythmia):
    scenario.check_strips(*scenario.run(board, regular, arrhythmia), TOLERANCE)
    scenario.check_stack(board)
    assert len(board.image.flash) <= 192 * 1024


def test_a_lead_off_is_marked_and_no_sample_at_the_rail_gets_through(board, regular):
    samples = np.concatenate([regular[:1000], [LEAD_OFF] * 500, regular[:1000]]).astype(np.int32)
    signal = signal_of(list(harness.Worn.on(board).wearable.live(samples, lambda: False)))
    assert 500 <= np.count_nonzero(signal[BURST * 4 : 2400] == LEAD_OFF) <= 500 + 2 * BURST
    assert signal.max() <= regular[:1000].max() + TOLERANCE


@pytest.mark.parametrize(
    ("fault", "value", "state"),
    [
        ("is_plugged_in", False, SensorState.MISSING),
        ("identity", 0x511000, SensorState.WRONG_CHIP),
        ("gain_error", 0.5, SensorState.FAILED_SELF_TEST),
        ("can_lock", False, SensorState.FAILED_SELF_TEST),
        ("is_stuck", True, SensorState.STUCK),
    ],
)
def test_a_bad_chip_is_named_and_a_mended_one_starts(board, fault, value, state):
    sound = getattr(board.front_end, fault)
    setattr(board.front_end, fault, value)
    worn = harness.Worn.on(board)
    sensor = worn.wearable.wait_for_sensor()
    assert (sensor.name, sensor.state) == ("MAX30003", state)
    setattr(board.front_end, fault, sound)
    board.pause(10)
    assert worn.device.info().sensor.state == SensorState.RUNNING


def test_an_overflow_is_a_counted_gap_and_the_signal_goes_on(board, regular):
    worn = harness.Worn.on(board)
    worn.wearable.wait_for_sensor()
    chip, ready = board.front_end, board.front_end.on_data_ready
    records = []
    for record in worn.wearable.live(regular[: 8 * RATE], lambda: False):
        if not records:
            chip.on_data_ready = lambda: board.timeline.after_off_chip(0.02, ready)
        elif chip.frames_missed:
            chip.on_data_ready = ready
        records.append(record)
    signal, sensor = signal_of(records), worn.device.info().sensor
    assert np.count_nonzero(signal == GAP) == sensor.lost_samples > 0
    assert abs(sensor.lost_samples - chip.frames_missed) <= sensor.lost_samples // 4
    assert signal[-3 * RATE : -RATE].min() > LEAD_OFF


def test_the_processor_sleeps_through_a_burst(regular, monkeypatch):
    worn = harness.worn(image=builds.wearable_image("max30003"))
    worn.wear(regular[:1000])
    wakes, run = [], worn.board.processor.run
    monkeypatch.setattr(
        worn.board.processor, "run", lambda: (wakes.append(worn.board.processor.asleep), run())
    )
    worn.board.pause(12)
    assert sum(wakes) == pytest.approx(3 * 12 * RATE / BURST, rel=0.05)  # INTB and two transfers
