"""Every image, from both compilers and with both front ends, is built and run."""

import shutil

import numpy as np
import pytest

from firmware.wearable import scenario
from firmware.wearable.test_faults import check_fault_records
from heartlock.devices import episodes
from heartlock.devices.client import ProtocolClient
from heartlock.devices.diary import read_diary
from heartlock.devices.wearable import signal_samples
from heartlock.emulator.board import EmulatedBoard
from heartlock.errors import DeviceError
from heartlock.link import messages
from heartlock.link.messages import SensorState
from heartlock.native import builds, flash_file
from heartlock.samples import LEAD_OFF
from support import harness, svd, waveforms
from support.image_variants import BOARDS, WEARABLES, built
from support.stm32f4.board import DIARY_START, Nucleo
from support.upgrade import check_opens_whole, released_flash

pytestmark = pytest.mark.thorough

# One ADC step is 0.7 µV with an AD8232, and the emulated one adds noise.
AD8232_TOLERANCE = 1


def image_of(environment, compiler="clang", front_end="ads1292r"):
    if (compiler, front_end) == ("clang", "ads1292r"):
        return builds.image(environment)
    if compiler == "gcc" and not shutil.which("arm-none-eabi-gcc"):
        pytest.skip("this needs arm-none-eabi-gcc")
    options = {"custom_compiler": compiler, "custom_front_end": front_end}
    return built(f"{compiler}-{front_end}", environment, **options)


def board_for(environment, *options):
    image = image_of(environment, *options)
    if environment.startswith("nucleo"):
        return Nucleo(image)
    return EmulatedBoard(image, flash_file.erased_flash(), entropy=harness.entropy())


@pytest.mark.parametrize("compiler", ["clang", "gcc"])
@pytest.mark.parametrize("environment", BOARDS)
def test_a_bench_image_gives_natives_events_and_verdict(environment, compiler, arrhythmia):
    def results(device):
        samples = arrhythmia[: waveforms.seconds(25)]
        events = list(device.run(messages.Monitor(), samples))
        return events, device.enrol("wearer", samples).beats, device.verify(samples)

    assert results(ProtocolClient(board_for(environment, compiler), "board")) == results(
        harness.device()
    )


def test_the_nucleos_wearable_from_gcc_enrols(regular):
    board = board_for("nucleo_f429zi_wearable", "gcc")
    assert harness.Worn.on(board).wearable.enrol("wearer", regular).beats == 30
    scenario.check_stack(board)


# The everyday tests cover the default image.
@pytest.mark.parametrize(
    ("environment", "compiler", "front_end"),
    [
        ("nrf52840_dk_wearable", "gcc", "ads1292r"),
        ("nrf52840_dk_wearable", "clang", "ad8232"),
        ("nucleo_f429zi_wearable", "clang", "ads1292r"),
        ("nucleo_f429zi_wearable", "clang", "ad8232"),
    ],
)
def test_the_whole_scenario(environment, compiler, front_end, regular, arrhythmia):
    board = board_for(environment, compiler, front_end)
    if front_end == "ads1292r":
        scenario.check_strips(*scenario.run(board, regular, arrhythmia))
        assert board.front_end.frames_missed == 0
    else:
        # The AD8232 clips at 1.4 mV.
        scenario.check_strips(*scenario.run(board, regular // 2, arrhythmia // 3), AD8232_TOLERANCE)
    scenario.check_stack(board)
    assert len(board.image.flash) <= 192 * 1024


@pytest.mark.parametrize("environment", WEARABLES)
def test_the_ad8232s_lead_off_pins_and_its_faults(environment, regular):
    board = board_for(environment, "clang", "ad8232")
    board.front_end.is_plugged_in = False
    worn = harness.Worn.on(board)
    with pytest.raises(DeviceError, match="AD8232 is missing"):
        worn.wearable.enrol("wearer", regular)
    board.front_end.is_plugged_in = True
    board.pause(7)

    samples = np.concatenate([regular[:1000] // 2, [LEAD_OFF] * 500, regular[:1000] // 2])
    records = list(worn.wearable.live(samples.astype(np.int32), lambda: False))
    signal = np.concatenate(
        [signal_samples(each) for each in harness.only(messages.Signal, records)]
    )
    assert 500 <= np.count_nonzero(signal == LEAD_OFF) <= 500 + 2 * 40
    assert signal.max() < 1200  # no sample at the rail got through

    board.front_end.is_stuck = True
    board.pause(6)
    assert worn.device.info().sensor.state == SensorState.STUCK
    board.front_end.is_stuck = False
    board.pause(1)
    assert worn.device.info().sensor.state == SensorState.RUNNING


def test_the_nucleo_records_faults():
    check_fault_records(board_for("nucleo_f429zi_wearable"))


def test_the_nucleo_runs_without_the_st_links_clock_and_names_a_missing_front_end():
    board = Nucleo(image_of("nucleo_f429zi_wearable"), has_st_link=False)
    board.front_end.is_plugged_in = False
    assert harness.Worn.on(board).wearable.wait_for_sensor().state == SensorState.MISSING


def test_the_nucleo_loses_no_sample_to_its_slowest_erases(regular):
    board = board_for("nucleo_f429zi_wearable")
    worn, samples = harness.Worn.on(board), waveforms.with_pauses(3)
    key = worn.wearable.enrol("wearer", regular).key
    worn.device.unlock(key)
    worn.wearable.enrol("other", regular)
    board.electrodes.play(samples)
    board.pause(14)
    worn.device.remove("other")
    board.pause(len(samples) / 250)

    assert board.flash.seconds_erasing >= 4
    assert board.front_end.frames_missed == worn.device.info().sensor.lost_samples == 0
    pauses = [each for each in episodes.list_episodes(worn.device).episodes if each.length == 1000]
    assert len(pauses) == 3
    for episode in pauses:
        assert (
            waveforms.place_of(episodes.read_strip(worn.device, episode).samples, samples)
            is not None
        )
    worn.device.erase()
    assert len(b"".join(board.cells.regions.values()).replace(flash_file.ERASED, b"")) < 600


@pytest.mark.parametrize("front_end", ["ads1292r", "ad8232"])
def test_the_nucleo_loses_no_sample_to_an_erase_in_the_codes_bank(front_end):
    board = board_for("nucleo_f429zi_wearable", "clang", front_end)
    for sector in range(3):  # so that the trend cannot begin without an erase
        board.cells.regions[DIARY_START][sector * 128 * 1024] = 0
    board.reset()
    worn, samples = harness.Worn.on(board), waveforms.with_pauses(1)
    worn.wearable.wait_for_sensor()
    board.electrodes.play(samples)
    board.pause(12)
    board.flash.watch_bank_1()
    worn.device.ask(messages.Command.SAVE)
    board.pause(18)

    assert (board.flash.erases_in_bank_1, worn.device.info().sensor.lost_samples) == (1, 0)
    (pause,) = read_diary(worn.device).episodes
    strip = episodes.read_strip(worn.device, pause.strip).samples
    windows = np.lib.stride_tricks.sliding_window_view(samples, len(strip))
    assert np.abs(windows - strip).max(axis=1).min() <= AD8232_TOLERANCE


def test_an_erase_within_a_request_is_not_taken_for_a_silent_front_end():
    worn = harness.Worn.on(board_for("nucleo_f429zi_wearable"))
    worn.wearable.wait_for_sensor()
    worn.device.ask(messages.Command.ERASE)
    assert worn.board.flash.seconds_erasing >= 2
    assert worn.device.info().sensor.state == SensorState.RUNNING


def test_every_register_of_the_emulated_nucleo():
    facts = svd.facts("STM32F429x.svd")
    for block in board_for("nucleo_f429zi").peripherals:
        assert block.IRQ in (None, facts.get(f"{getattr(block, 'IRQ_NAME', block.NAME)}_IRQ"))
        for name, offset in block.REGISTERS.items():
            assert block.BASE + offset == (facts.get(f"{block.NAME}_{name}") or facts[name])


def test_a_wearable_with_another_model_opens_a_released_flash():
    options = {"custom_authentication_model": "models/lasso"}
    worn = harness.worn(released_flash(), built("lasso", "nrf52840_dk_wearable", **options))
    assert worn.device.info().models[0].name == "lasso"
    check_opens_whole(worn.device, worn.wearable.verify)
    scenario.check_stack(worn.board)
