"""Stored episodes, on a bench build."""

import struct

import numpy as np
import pytest

from heartlock.devices import episodes
from heartlock.link import messages
from heartlock.link.messages import SHAPE_ANOMALY_KIND, EpisodeKind
from heartlock.native import flash_file
from heartlock.records import recording
from heartlock.samples import END, GAP, LEAD_OFF, RATE
from support import harness, waveforms

LEAD_IN = 8 * RATE
HOUR = 3600 * RATE
SEGMENT_SIZE = 0x4000
ERASES_MAX = 10_000


def stream(device, samples):
    return list(device.run(messages.Monitor(), np.asarray(samples, np.int32)))


def check_against(device, samples, events):
    """Checks that each stored episode was reported, and holds the input's samples and beats."""
    listing = episodes.list_episodes(device)
    beats = [(beat.time, beat.label) for beat in harness.only(messages.Beat, events)]
    reported = {(e.kind, e.start): e for e in harness.only(messages.Episode, events)}
    reported |= {
        (SHAPE_ANOMALY_KIND, e.time): e for e in harness.only(messages.ShapeAnomaly, events)
    }
    for stored in listing.episodes:
        onset = stored.uptime_ms * RATE // 1000
        event, start = reported[stored.kind, onset], onset - stored.lead_in
        strip, end = episodes.read_strip(device, stored), start + stored.strip_length
        assert np.array_equal(strip.samples, samples[start:end])
        labels = [(start + beat.time, beat.label) for beat in strip.beats]
        assert labels == [beat for beat in beats if start <= beat[0] < end]
        assert stored.lead_in >= min(LEAD_IN, onset)
        if stored.kind == SHAPE_ANOMALY_KIND:
            assert start <= event.start < event.end < end
        else:
            assert stored.length == event.end - event.start
            assert stored.strip_length < 45 * RATE
    assert len(listing.episodes) + listing.overwritten + sum(listing.dropped.values()) == len(
        reported
    )
    return listing


def every_kind():
    """Four minutes of synthetic ECG with every kind of episode except AF and VF."""
    normal, ventricular = waveforms.NORMAL, waveforms.VENTRICULAR
    rest = [(200, normal)] * 25
    beats = [*rest, (1000, normal), *rest, *[(350, normal)] * 14, *rest, *[(110, normal)] * 130]
    beats += [*rest, *[(110, ventricular)] * 5, (300, normal), *rest]
    beats += [*[(130, ventricular), (270, normal)] * 6, *rest, (150, ventricular), *rest, *rest]
    intervals, waves = zip(*beats, strict=True)
    return waveforms.synthetic(np.cumsum(intervals).tolist(), waves=list(waves), hiss=5)


def test_each_kind_is_stored_with_its_lead_in_its_samples_and_its_beats():
    samples, device = every_kind(), harness.device()
    listing = check_against(device, samples, stream(device, samples))
    kinds = {episode.kind for episode in listing.episodes}
    assert kinds >= {*EpisodeKind, SHAPE_ANOMALY_KIND} - {EpisodeKind.AF, EpisodeKind.VF}


@pytest.mark.parametrize("record", ["201", "203", "207", "219", "232"])
def test_real_episodes(data, record):
    samples, device = recording.read(data / "mitdb" / record).samples, harness.device()
    assert len(check_against(device, samples, stream(device, samples)).episodes) > 3


def test_gaps_and_a_large_offset_come_back_as_they_were():
    samples = waveforms.with_pauses(1) + 300_000
    samples[2500:2503], samples[5800:5810] = GAP, LEAD_OFF
    device = harness.device()
    events = stream(device, np.insert(samples, 5900, END))
    assert len(check_against(device, samples, events).episodes) == 1


@pytest.mark.parametrize(("kind", "chunk"), [("emu", 250), ("native", 7), ("native", 41)])
def test_the_same_bytes_on_any_device_in_any_chunking(kind, chunk):
    expected, flash = flash_file.erased_flash(), flash_file.erased_flash()
    samples = every_kind()[: waveforms.seconds(110)]
    stream(harness.device(flash=expected), samples)
    device = harness.device(kind, flash)
    device.samples_per_request = chunk
    stream(device, samples)
    assert flash[:] == expected[:] != flash_file.erased_flash()[:]
    assert flash.diary[:] == expected.diary[:] != flash_file.erased_flash().diary[:]


def test_the_clock_dates_an_episode_and_changes_nothing_else():
    dated, undated = harness.device(), harness.device()
    dated.set_clock(1_800_000_000)
    assert stream(dated, waveforms.with_pauses(1)) == stream(undated, waveforms.with_pauses(1))
    (first,), (second,) = (episodes.list_episodes(each).episodes for each in (dated, undated))
    assert first.clock_ms == pytest.approx(1_800_000_000_000 + second.uptime_ms, abs=20)
    assert vars(first) | {"clock_ms": 0} == vars(second)


def test_when_full_the_worst_and_the_latest_stay_and_anomalies_never_displace_rhythm_episodes():
    flash = flash_file.erased_flash()
    for _ in range(15):
        stream(harness.device(flash=flash), waveforms.with_pauses(4))
    before = episodes.list_episodes(harness.device(flash=flash))
    numbers = [each.number for each in before.episodes]
    assert numbers[:10] == list(range(1, 11)), "of equal episodes, the first rank as the worst"
    assert numbers[-10:] == list(range(51, 61))
    assert 15 < before.overwritten < 35

    rhythms = flash[harness.RHYTHMS]
    for _ in range(5):
        stream(harness.device(flash=flash), waveforms.with_odd_beats(8))
    after = episodes.list_episodes(harness.device(flash=flash))
    assert flash[harness.RHYTHMS] == rhythms
    assert after.episodes[: len(before.episodes)] == before.episodes
    assert after.overwritten > before.overwritten + 10
    assert after.dropped["shape_anomaly"] > 0


def test_an_episode_with_a_decayed_chunk_is_not_offered():
    flash = flash_file.erased_flash()
    stream(harness.device(flash=flash), waveforms.with_pauses(2))
    flash[1000] ^= 1
    listing = episodes.list_episodes(harness.device(flash=flash))
    assert ([each.number for each in listing.episodes], listing.damaged) == ([2], 1)
    assert listing.overwritten == 0


def segments_opened(log):
    headers = (log[at : at + 12] for at in range(0, len(log), SEGMENT_SIZE))
    return max(struct.unpack("<8xI", each)[0] for each in headers if each.startswith(b"HLLG"))


def test_the_flash_lasts_five_years_of_constant_arrhythmia():
    flash, hours = flash_file.erased_flash(), 6
    device = harness.device(flash=flash)
    fibrillation = np.cumsum(np.random.default_rng(0).integers(90, 230, 150)).tolist()
    cycle = np.append(
        every_kind(), waveforms.synthetic(fibrillation, waves=waveforms.NORMAL[1:], hiss=20)
    )
    logs, opened = (harness.RHYTHMS, harness.ANOMALIES), {}

    def note_each_hour(position):
        if position // HOUR not in opened and position >= HOUR:
            opened[position // HOUR] = [segments_opened(flash[log]) for log in logs]

    # In the first hour, each kind also spends its initial flash budget.
    list(device.run(messages.Monitor(), np.resize(cycle, (hours + 1) * HOUR), note_each_hour))
    dropped = episodes.list_episodes(device).dropped
    assert {kind for kind in dropped if not dropped[kind]} == {"vf", "button"}, (
        "others hit their cap"
    )
    for log, first, last in zip(logs, opened[1], opened[hours + 1], strict=True):
        erases_an_hour = (last - first) / hours / (len(flash[log]) / SEGMENT_SIZE)
        assert 5 < ERASES_MAX / erases_an_hour / 24 / 365.25 < 20
