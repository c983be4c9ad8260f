import pytest

from system.commands import host

MONITOR_LIMIT = 100_000
DECISION_LIMIT = 400_000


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
    baseline = summary["baseline"]["monitor_instructions_per_second"]
    assert summary["monitor_instructions_per_second"] < baseline / 3
    assert 0 < summary["storage_instructions_per_second"] < 15_000
    assert summary["flash_bytes"] < 180_000  # a bench build has every kind of layer
    assert summary["stack_bytes"] < 5000  # of the 6 KiB that the linker reserves
    assert summary["stack_bytes"] < summary["ram_bytes"] < 60_000
    wearable = summary["wearable"]
    assert 100_000 < wearable["flash_bytes"] <= 160_000
    assert 2000 < wearable["stack_bytes"] < wearable["ram_bytes"] <= 48_000


@pytest.mark.parametrize("record", ["100", "208"])
def test_the_cost_of_monitoring_and_of_a_decision(data, record):
    summary = host("bench", data / "mitdb" / record, "--json").summary
    assert 0 < summary["monitor_instructions_per_second"] <= MONITOR_LIMIT
    assert 0 < summary["verify_instructions"] <= DECISION_LIMIT
