"""`host bench`: its totals, the published instruction counts, and the budgets."""

import pytest

from support.commands import host
from support.expected import RESULTS

PUBLISHED = RESULTS["instructions"]
TOLERANCE = PUBLISHED["tolerance"]


def test_the_summary_adds_up_and_beats_the_baseline(regular_file):
    result = host("bench", regular_file, "--duration", 15, "--json")
    summary = result.summary
    for group, total in [
        ("monitor", "monitor_instructions_per_second"),
        ("verify", "verify_instructions"),
    ]:
        stages = [stage for stage in result.events("stage") if stage["group"] == group]
        assert len(stages) >= 5
        assert sum(stage["instructions"] for stage in stages) == summary[total]
        assert all(
            each["limit_instructions"] < each["instructions"] < each["cycles"] for each in stages
        )
    fir = summary["fir"]
    assert 148 / 2 <= fir["limit_instructions"] < fir["instructions"] <= 120
    counts = [fir["instructions"], fir["baseline_instructions"]]
    assert counts == pytest.approx(PUBLISHED["fir_per_sample"], rel=TOLERANCE)
    baseline = summary["baseline"]["monitor_instructions_per_second"]
    assert summary["monitor_instructions_per_second"] < baseline / 4
    assert 0 < summary["storage_instructions_per_second"] < 10_000
    assert summary["flash_bytes"] < 220_000  # a bench build has every kind of layer
    assert summary["stack_bytes"] < 5000  # of the 6 KiB that the linker reserves
    assert summary["stack_bytes"] < summary["ram_bytes"] < 66_000
    wearable = summary["wearable"]
    assert 100_000 < wearable["flash_bytes"] <= 192 * 1024
    assert 2000 < wearable["stack_bytes"] < wearable["ram_bytes"] <= 64 * 1024


@pytest.mark.parametrize("record", ["100", "208"])
def test_the_counts_meet_their_targets_and_are_those_published(data, record):
    summary = host("bench", data / "mitdb" / record, "--json").summary
    for key, published in PUBLISHED[record].items():
        counts = [summary[key], summary["baseline"][key]]
        assert counts == pytest.approx(published, rel=TOLERANCE), key

    for key, limit, share in [
        ("monitor_instructions_per_second", 64_000, 1 / 4),
        ("verify_instructions", 150_000, 1 / 2),
    ]:
        assert summary[key] <= min(limit, share * summary["baseline"][key])
