"""The diary, on a bench build."""

from collections import Counter

import numpy as np
import pytest

import diary_trial
import synthetic_rhythms as rhythms
from heartlock.devices import episodes
from heartlock.devices.diary import read_diary
from heartlock.errors import DeviceError, LockedError
from heartlock.link import messages
from heartlock.link.messages import Command
from heartlock.native import flash_file
from heartlock.samples import LEAD_OFF, RATE
from support import harness, waveforms

CLOCK = 1_800_000_000
MINUTE = rhythms.render(rhythms.regular(75))


def test_every_count_is_exact_and_each_kinds_worst_has_its_strip():
    flash, spliced = flash_file.erased_flash(), Counter()
    reported = diary_trial.stream(harness.device(flash=flash), diary_trial.spliced(49, spliced))
    diary = read_diary(harness.device(flash=flash))
    assert list(diary_trial.differences(diary, reported)) == []
    counted = Counter({kind: totals.count for kind, totals in diary.totals.items()})
    for kind in ("ventricular_run", "tachycardia", "svt"):  # VF and AF may begin as more of these
        assert counted.pop(kind) >= spliced.pop(kind)
    assert counted == spliced
    assert any(each.strip is None for each in diary.episodes), "the flash was too small for all"
    assert sum(each.af_seconds for each in diary.trend) == pytest.approx(
        diary.totals["af"].seconds, abs=5
    )


def test_the_last_2000_episodes_stay_and_the_totals_outlast_them():
    def run(count):
        return [*rhythms.regular(4), *[(135, rhythms.VENTRICULAR)] * count, (300, rhythms.NORMAL)]

    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    device.set_clock(CLOCK)
    pieces = [MINUTE, rhythms.pause(9), MINUTE, rhythms.render(run(4) * 2600), MINUTE]
    reported = diary_trial.stream(device, pieces)
    diary = read_diary(harness.device(flash=flash))
    assert list(diary_trial.differences(diary, reported)) == []
    assert 2000 <= len(diary.episodes) < 2500 < diary.totals["ventricular_run"].count
    assert "pause" not in {each.kind for each in diary.episodes}
    pause = diary.totals["pause"].longest
    assert (pause.seconds, pause.clock) == (9, pytest.approx(CLOCK + pause.time, abs=0.01))


def test_the_trend_keeps_the_bins_of_14_days():
    device = harness.device()
    device.request(messages.Monitor())
    # The twelfth segment has just been reused, so the trend is at its shortest.
    for second in range(12 * 406 + 10):
        diary_trial.feed(device, [MINUTE[second % 60 * RATE :][:RATE]])
        device.ask(Command.SAVE)
    trend = read_diary(device).trend
    assert 14 * 288 * 1.015 < len(trend) < 11 * 406 + 20
    assert [each.time for each in trend] == list(range(len(trend)))


def test_noise_and_a_lead_off_give_no_heart_rate_and_their_beats_are_apart():
    noise = np.random.default_rng(0).normal(0, 400, waveforms.seconds(330))
    off = np.full(waveforms.seconds(285), LEAD_OFF)
    device = harness.device()
    reported = diary_trial.stream(device, [np.tile(MINUTE, 5)[: -15 * RATE], noise, off])
    diary = read_diary(device)
    assert list(diary_trial.differences(diary, reported)) == []
    good, noisy, lead_off = diary.trend
    assert (good.heart_rate_min, good.heart_rate) == pytest.approx((75, 75), abs=1)
    assert good.heart_rate_max < 90
    assert noisy.heart_rate_min is noisy.heart_rate is noisy.heart_rate_max is None
    assert (noisy.analysed_seconds, sum(noisy.classes.values())) == (0, 0)
    assert sum(noisy.classes_in_noise.values()) > 0
    assert (lead_off.unreadable_seconds >= 285, lead_off.heart_rate) == (True, None)


def test_an_episode_under_way_is_read_and_survives_a_power_cut():
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    device.request(messages.Monitor())
    diary_trial.feed(device, [rhythms.steady(150, 900)[: waveforms.seconds(800)]])
    diary = read_diary(device)
    (ongoing,) = diary.episodes
    assert (ongoing.kind, ongoing.ending, ongoing.heart_rate) == ("tachycardia", "under_way", 150)
    assert ongoing.seconds == pytest.approx(790, abs=4)
    assert diary.totals["tachycardia"].longest == ongoing
    assert sum(each.seconds for each in diary.trend) == 800

    for _ in range(2):  # it is logged once, however often the device starts
        diary = read_diary(harness.device(flash=flash))
        (cut,) = diary.episodes
        assert (cut.time, cut.ending, cut.strip) == (ongoing.time, "interrupted", ongoing.strip)
        assert ongoing.seconds - 300 <= cut.seconds <= ongoing.seconds
        assert (diary.totals["tachycardia"].count, len(diary.trend)) == (1, 2)


def test_a_power_cut_just_after_an_onset_keeps_the_episode():
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    device.request(messages.Monitor())
    diary_trial.feed(device, [np.concatenate([MINUTE, rhythms.pause(30)[: waveforms.seconds(10)]])])
    (cut,) = read_diary(harness.device(flash=flash)).episodes
    assert (cut.kind, cut.ending, cut.strip) == ("pause", "interrupted", None)
    assert cut.seconds >= 3


def test_a_host_that_leaves_ends_the_session_with_nothing_lost():
    device = harness.device()
    device.request(messages.Monitor())
    diary_trial.feed(device, [rhythms.steady(150, 100)[: waveforms.seconds(20)]])
    device.lock()  # which drops the job
    diary = read_diary(device)
    assert [(each.ending, each.strip is None) for each in diary.episodes] == [
        ("interrupted", False)
    ]
    assert [each.seconds for each in diary.trend] == [20]


def test_sessions_keep_their_order_and_their_breaks_whatever_the_clock():
    flash = flash_file.erased_flash()
    for clock, seconds in ((CLOCK, 4), (CLOCK + 1000, 5), (None, 6), (CLOCK - 5000, 4)):
        device = harness.device(flash=flash)
        if clock:
            device.set_clock(clock)
        diary_trial.stream(device, [MINUTE, rhythms.pause(seconds), MINUTE])
    diary = read_diary(harness.device(flash=flash))
    assert [each.seconds for each in diary.episodes] == [4, 5, 6, 4]
    assert [each.strip.number for each in diary.episodes] == [1, 2, 3, 4]
    assert [each.clock for each in diary.trend] == [CLOCK, CLOCK + 1000, None, CLOCK - 5000]
    assert [(each.time, each.seconds, each.cause) for each in diary.breaks] == [
        (132, 868, "stream"),
        (265, None, "stream"),
        (399, None, "stream"),
    ]


def test_a_press_is_logged_with_the_ecg_before_and_after_it():
    device, samples = harness.device(), np.tile(MINUTE, 2)
    first, second = waveforms.seconds(70), waveforms.seconds(72)
    diary_trial.stream(
        device, [samples[:first], None, samples[first:second], None, samples[second:]]
    )
    diary = read_diary(device)
    assert ([each.time for each in diary.presses], diary.episodes) == ([70, 72], [])
    (strip,) = {each.strip for each in diary.presses}
    assert strip.lead_in >= 20 * RATE
    assert strip.strip_length - strip.lead_in >= 10 * RATE
    expected = samples[first - strip.lead_in :][: strip.strip_length]
    assert np.array_equal(episodes.read_strip(device, strip).samples, expected)


def test_a_faulty_button_displaces_neither_the_worst_nor_the_trend():
    device = harness.device()
    diary_trial.stream(device, [MINUTE, rhythms.pause(9), *[MINUTE[:5000], None] * 300, MINUTE])
    diary = read_diary(device)
    assert 100 <= len(diary.presses) <= 104
    assert sum(each.strip is not None for each in diary.presses) >= 15
    assert diary.totals["pause"].longest.strip is not None


def test_the_diary_is_behind_the_lock_and_an_erase_destroys_it(regular):
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    device.enrol("wearer", regular)
    diary_trial.stream(device, [MINUTE, None, rhythms.pause(5), MINUTE])
    with pytest.raises(LockedError):
        read_diary(device)
    assert len(read_diary(harness.unlocked(flash=flash)).episodes) == 1

    flash[:] = flash_file.erased_flash()[:]  # even with everything else gone
    device = harness.device(flash=flash)
    with pytest.raises(LockedError):
        read_diary(device)
    device.erase()
    diary = read_diary(device)
    assert not any(vars(diary).values())
    assert len(flash.diary[:].replace(flash_file.ERASED, b"")) <= 80  # two segments' headers


def test_a_request_for_no_part_or_no_place_is_refused():
    device = harness.device()
    for request in (messages.ReadDiary(2, 0, 0), messages.ReadDiary(0, 1, 41)):
        with pytest.raises(DeviceError, match="refused DIARY"):
            device.request(request)
