"""The nRF52840 wearable image, with an emulated ADS1292R."""

from dataclasses import replace

import numpy as np
import pytest
import unicorn

from firmware.wearable import scenario
from heartlock.devices import episodes
from heartlock.devices.client import ProtocolClient
from heartlock.devices.wearable import Wearable, signal_samples
from heartlock.emulator.board import STORE_START, EmulatedBoard
from heartlock.emulator.machine import Reset
from heartlock.errors import DeviceError
from heartlock.link import messages
from heartlock.link.messages import LENGTH_UNKNOWN, EpisodeKind, Outcome
from heartlock.model import blob
from heartlock.native import builds, flash_file
from heartlock.samples import RATE
from support import harness, waveforms
from support.lossy_line import LossyLine


def test_the_whole_scenario_and_the_memory_that_it_takes(regular, arrhythmia):
    board = harness.wearable_board()
    scenario.check_strips(*scenario.run(board, regular, arrhythmia))
    assert board.front_end.frames_missed == 0

    image = board.image
    arena = max(blob.unpack(model).arena_bytes for model in image.built_in_models())
    scenario.check_stack(board)
    assert image.static_ram_bytes + arena + image.stack_reserved_bytes <= 64 * 1024
    assert len(image.flash) <= 192 * 1024


def live(worn, samples):
    records = list(worn.wearable.live(samples, lambda: False))
    signal = np.concatenate(
        [signal_samples(each) for each in harness.only(messages.Signal, records)]
    )
    return signal, records


def test_the_live_stream_is_the_signal_and_its_beats(regular):
    samples = regular[: waveforms.seconds(20)] - 250_000
    signal, records = live(harness.worn(), samples)
    offset = waveforms.place_of(samples, signal)
    beats = np.array([beat.time - offset for beat in harness.only(messages.Beat, records)])
    assert 0 <= offset < RATE / 2
    assert set(harness.beat_times(samples)[3:-1]) <= set(beats)
    assert isinstance(records[-1], messages.Summary)


def test_one_damaged_frame_in_a_hundred_changes_no_event_and_no_sample(arrhythmia):
    def streamed(fault_rate):
        board = harness.wearable_board()
        board.pause(5)
        board.electrodes.play(arrhythmia[: waveforms.seconds(100)])
        device = ProtocolClient(LossyLine(board, fault_rate), "wearable")
        wearable = Wearable(device, board.electrodes)
        records = list(wearable.live(None, lambda: not board.electrodes.samples_left))
        signal = [signal_samples(each) for each in harness.only(messages.Signal, records)]
        events = [each for each in records if not isinstance(each, messages.Signal)]
        return np.concatenate(signal)[: waveforms.seconds(95)].tolist(), events[:200], device

    *expected, _ = streamed(0)
    *result, device = streamed(0.01)
    assert result == expected
    assert device.session.retries >= 3


def test_the_processor_sleeps_between_blocks(regular, monkeypatch):
    worn = harness.worn()
    worn.wear(regular[:1000])
    wakes, run = [], worn.board.processor.run
    monkeypatch.setattr(
        worn.board.processor, "run", lambda: (wakes.append(worn.board.processor.asleep), run())
    )
    worn.board.pause(10)
    assert sum(wakes) == pytest.approx(10 * RATE / 40, abs=2)


def test_no_sample_is_lost_to_erases(regular):
    """The flash is full, so each new segment needs an erase, as does removing a user."""
    flash = flash_file.erased_flash()
    bench = harness.device(flash=flash)
    for _ in range(12):
        list(bench.run(messages.Monitor(), waveforms.with_pauses(4)))
    bench.enrol("wearer", regular)
    bench.unlock(harness.KEY)
    bench.enrol("other", regular)
    worn, samples = harness.worn(flash), waveforms.with_pauses(3)
    worn.wearable.wait_for_sensor()
    worn.board.electrodes.play(samples)
    worn.device.unlock(harness.KEY)
    worn.board.pause(12)
    worn.device.remove("other")
    worn.board.pause(len(samples) / RATE)

    assert worn.board.cells.erases.total() >= 16
    assert worn.board.front_end.frames_missed == worn.device.info().sensor.lost_samples == 0
    newest = episodes.list_episodes(worn.device).episodes[-3:]
    for episode in newest:
        assert (
            waveforms.place_of(episodes.read_strip(worn.device, episode).samples, samples)
            is not None
        )


def test_an_erase_in_one_piece_would_lose_samples():
    board = harness.wearable_board()
    board.pause(4)
    board.nvmc.put("CONFIG", 2)
    for page in range(3):
        board.nvmc.put("ERASEPAGE", STORE_START + 4096 * page)
    board.pause(1)
    assert board.front_end.frames_missed > 20


def test_an_episode_is_there_while_it_lasts_and_is_dated_once_the_clock_is_set():
    worn = harness.worn()
    times = np.cumsum([200] * 12 + [*range(190, 110, -10)] + [110] * 160 + [200] * 20).tolist()
    worn.wearable.wait_for_sensor()
    worn.board.electrodes.play(waveforms.synthetic(times, hiss=5))
    worn.board.pause(60)
    (early,) = episodes.list_episodes(worn.device).episodes
    assert (early.kind, early.length, early.clock_ms) == (
        EpisodeKind.TACHYCARDIA,
        LENGTH_UNKNOWN,
        0,
    )

    worn.board.pause(45)
    worn.device.set_clock(scenario.NOW)
    uptime = worn.device.info().clock.uptime_ms
    worn.board.reset()
    (late,) = episodes.list_episodes(harness.Worn.on(worn.board).device).episodes
    assert late.length == pytest.approx(160 * 110, abs=RATE)
    assert late.clock_ms == pytest.approx(1000 * scenario.NOW - uptime + late.uptime_ms, abs=50)
    assert replace(late, length=LENGTH_UNKNOWN, clock_ms=0, heart_rate=0) == early


def test_episodes_take_their_time_from_the_crystal_and_not_the_front_end():
    worn, samples = harness.worn(), waveforms.with_pauses(4)
    worn.board.front_end.rate_error = 1.015
    worn.wear(samples)
    first, *_, last = episodes.list_episodes(worn.device).episodes
    assert (last.uptime_ms - first.uptime_ms) / 1000 == pytest.approx(3 * 19.2 / 1.015, abs=0.15)


class LongRunningBoard(EmulatedBoard):
    """A board whose 24-bit counter wraps 8 s after reset, and its millisecond count at 20 s."""

    def _make_peripherals(self, cause):
        peripherals = super()._make_peripherals(cause)
        self.rtc.values["COUNTER"] = count = (1 << 24) - 8 * 1024
        ticks = ((1 << 32) - 20_000) * 1024 // 1000

        def start_late(*_):
            self.processor.write(self.image.symbols["ticks"], ticks.to_bytes(8, "little"))
            self.processor.write(self.image.symbols["last_count"], count.to_bytes(4, "little"))

        entry = self.image.function("hl_app_init")
        self.processor.cpu.hook_add(unicorn.UC_HOOK_BLOCK, start_late, begin=entry, end=entry)
        return peripherals


def test_the_ports_counters_wrap_unnoticed():
    def outcome(board):
        worn = harness.Worn.on(board)
        worn.wear(waveforms.with_pauses(1), then=5)
        (episode,) = episodes.list_episodes(worn.device).episodes
        assert board.resets == [Reset.POWER]
        return episode.length, episode.uptime_ms, worn.device.info().clock.uptime_ms

    late = LongRunningBoard(builds.image(builds.WEARABLE), flash_file.erased_flash())
    assert outcome(late) == pytest.approx(outcome(harness.wearable_board()), abs=2)
    assert late.rtc.read_counter() < 60 * 1024
    assert late.processor.call(late.image.function("clock_milliseconds")) < 60_000


def test_a_host_that_dies_while_enrolling_leaves_nobody_and_the_device_open(regular):
    worn = harness.worn()
    worn.wear(regular[:500])
    worn.device.request(messages.Enrol("wearer"))
    worn.wear(regular[: waveforms.seconds(45)])
    info = harness.Worn.on(worn.board).device.info()
    assert (info.users, info.lock.is_locked) == ([], False)


@pytest.mark.parametrize("operation", [1, 3, 400, 1500])
def test_a_power_cut_on_the_image_itself(regular, operation):
    """power_cuts.c cuts at every operation. This shows the same through the port's flash driver."""
    flash = flash_file.erased_flash()
    harness.device(flash=flash).enrol("wearer", regular)
    worn = harness.worn(flash)
    worn.device.unlock(harness.KEY)
    worn.board.cells.cut_power_at = worn.board.cells.operations + operation
    with pytest.raises(DeviceError, match="was reset"):
        worn.wearable.enrol("wearer", waveforms.synthetic(waveforms.steady(60), hiss=5))
    worn = harness.Worn.on(worn.board)
    assert worn.device.info().lock.is_locked
    assert worn.wearable.verify(regular[waveforms.seconds(180) :]).outcome == Outcome.ACCEPTED


def test_an_erase_that_was_cut_short_goes_on_after_the_reset(regular):
    flash = flash_file.erased_flash()
    bench = harness.device(flash=flash)
    list(bench.run(messages.Monitor(), waveforms.with_pauses(4)))
    bench.enrol("wearer", regular)
    worn = harness.worn(flash)
    worn.device.settle()
    worn.board.cells.cut_power_at = worn.board.cells.operations + 52
    with pytest.raises(DeviceError, match="was reset"):
        worn.device.erase()
    assert not harness.Worn.on(worn.board).device.settle().lock.is_locked
    assert len(flash[:].replace(flash_file.ERASED, b"")) < 400


def test_a_worn_page_is_passed_over():
    worn, samples = harness.worn(), waveforms.with_pauses(4)
    worn.board.cells.worn_pages = {STORE_START + 0x5000}
    worn.wear(samples)
    assert worn.board.cells.erases[STORE_START + 0x5000] == 1
    assert len(episodes.list_episodes(worn.device).episodes) == 4
