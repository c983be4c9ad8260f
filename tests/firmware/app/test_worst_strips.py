"""Strips are chosen by severity."""

import numpy as np
import pytest

import diary_trial
import synthetic_rhythms as rhythms
from heartlock.devices import episodes
from heartlock.devices.diary import read_diary
from heartlock.native import flash_file
from heartlock.records import recording
from heartlock.samples import RATE
from support import harness

CALM = rhythms.render(rhythms.regular(40))


def worst_after(pieces, kind, flash=None):
    """Streams the pieces. Returns the kind's longest episode, whose strip must be the input's."""
    device = harness.device(flash=flash)
    diary_trial.stream(device, pieces)
    worst = read_diary(device).totals[kind].longest
    start = round(worst.time * RATE) - worst.strip.lead_in
    expected = np.concatenate(pieces)[start:][: worst.strip.strip_length]
    assert np.array_equal(episodes.read_strip(device, worst.strip).samples, expected)
    assert worst.strip.length == round(worst.seconds * RATE)
    return worst, episodes.list_episodes(device)


def apart(*pieces):
    return [part for piece in pieces for part in (CALM, piece)] + [CALM]


def test_a_long_pause_is_stored_after_the_budget_has_gone_on_short_ones():
    short = map(rhythms.pause, [6, 3.2, 4, 5, 3.5, 4.5, 5.5, 3.3, 3.8, 4, 4])
    worst, listing = worst_after(apart(*short, rhythms.pause(12.8)), "pause")
    assert (worst.seconds, worst.strip.lead_in >= 8 * RATE) == (12.8, True)
    assert listing.dropped["pause"] > 0


def test_a_long_run_is_stored_after_the_budget_has_gone_on_short_ones():
    pieces = apart(*[rhythms.ventricular_run(4)] * 14, rhythms.ventricular_run(112))
    worst, listing = worst_after(pieces, "ventricular_run")
    assert (round(worst.seconds), worst.strip.lead_in >= 8 * RATE) == (60, True)
    assert listing.dropped["ventricular_run"] > 0


def test_an_asystole_keeps_its_onset_though_it_becomes_the_worst_only_after_minutes():
    pieces = apart(rhythms.pause(100), *[rhythms.pause(4)] * 9, rhythms.pause(130))
    worst, listing = worst_after(pieces, "pause")
    assert (worst.seconds, worst.strip.lead_in >= 8 * RATE) == (130, True)
    assert listing.dropped["pause"] > 0


def test_the_longest_and_the_slowest_are_stored_with_no_budget_left():
    spent = [rhythms.steady(42, 60)] * 6
    device = harness.device()
    diary_trial.stream(device, apart(*spent, rhythms.steady(34, 20), rhythms.steady(42, 300)))
    totals = read_diary(device).totals["bradycardia"]
    assert episodes.list_episodes(device).dropped["bradycardia"] > 0
    assert (totals.longest.seconds, totals.most_extreme.heart_rate) == pytest.approx(
        (300, 34), 0.02
    )
    assert totals.most_extreme.strip is not None
    strip = totals.longest.strip
    assert 0 < strip.strip_length - strip.lead_in < strip.length, "it lies within the episode"


def test_nights_of_bradycardia_and_resets_do_not_displace_the_worst_pause():
    flash = flash_file.erased_flash()
    before, _ = worst_after(apart(rhythms.pause(12.8), rhythms.pause(4)), "pause", flash)
    for night in range(14):  # each reset refills the budgets
        slow = [rhythms.steady(47, 40 + night)] * 4
        diary_trial.stream(harness.device(flash=flash), apart(*slow, rhythms.pause(3.5)))
    device = harness.device(flash=flash)
    diary = read_diary(device)
    assert diary.totals["pause"].longest == before
    assert len(episodes.read_strip(device, before.strip).samples) == before.strip.strip_length
    assert episodes.list_episodes(device).overwritten > 30
    pauses = [each for each in diary.episodes if each.kind == "pause"]
    assert pauses[1].strip is not None, "a milder pause displaced the second worst"
    assert pauses[-1].strip is not None


@pytest.mark.parametrize(
    ("name", "kind", "seconds"),
    [("pauses_then_asystole", "pause", 25.7), ("runs_then_vt", "ventricular_run", 60)],
)
def test_the_worst_episode_of_a_recorded_case(data, name, kind, seconds):
    path = data / "cases" / "signals" / f"{name}.npz"
    if not path.exists():
        pytest.skip(f"there is no {path}")
    worst, _ = worst_after([recording.read(path).samples], kind)
    assert worst.seconds == pytest.approx(seconds, rel=0.05)
