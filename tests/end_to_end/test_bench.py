import re

import pytest

from support.commands import host
from support.paths import CHECKOUT

TOLERANCE = 0.03


def published(row):
    """Ours and the baseline's on record 100, then on 208. The manual is the one place for them."""
    results = (CHECKOUT / "docs" / "results.md").read_text(encoding="utf-8")
    cells = re.search(rf"^\| {row}.*?\|(.*)", results, re.MULTILINE)[1]
    return [int(count.replace(",", "")) for count in re.findall(r"[\d,]+", cells)]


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
    assert counts == pytest.approx(published("A 148-tap FIR")[:2], rel=TOLERANCE)
    baseline = summary["baseline"]["monitor_instructions_per_second"]
    assert summary["monitor_instructions_per_second"] < baseline / 4
    assert 0 < summary["storage_instructions_per_second"] < 15_000
    assert summary["flash_bytes"] < 180_000  # a bench build has every kind of layer
    assert summary["stack_bytes"] < 5000  # of the 6 KiB that the linker reserves
    assert summary["stack_bytes"] < summary["ram_bytes"] < 60_000
    wearable = summary["wearable"]
    assert 100_000 < wearable["flash_bytes"] <= 160_000
    assert 2000 < wearable["stack_bytes"] < wearable["ram_bytes"] <= 48_000


@pytest.mark.parametrize(("record", "column"), [("100", 0), ("208", 2)])
def test_the_counts_meet_their_targets_and_are_those_published(data, record, column):
    summary = host("bench", data / "mitdb" / record, "--json").summary
    for row, key in [
        ("Monitoring, per second", "monitor_instructions_per_second"),
        ("Storing episodes, per second", "storage_instructions_per_second"),
        ("The bench link, per second", "link_instructions_per_second"),
        ("One decision", "verify_instructions"),
    ]:
        counts = [summary[key], summary["baseline"][key]]
        assert counts == pytest.approx(published(row)[column:][:2], rel=TOLERANCE), row

    for key, limit, share in [
        ("monitor_instructions_per_second", 60_000, 1 / 4),
        ("verify_instructions", 250_000, 1 / 2),
    ]:
        assert summary[key] <= min(limit, share * summary["baseline"][key])
