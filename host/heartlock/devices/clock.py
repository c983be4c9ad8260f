"""A device's clock as a date."""

from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_END = datetime(2084, 1, 1, tzinfo=UTC)  # EDF has no later dates


def to_date(clock_ms: int) -> datetime | None:
    """Converts Unix milliseconds to UTC. Returns None if the clock is unset or out of range."""
    if not 0 < clock_ms < (_END - _EPOCH) // timedelta(milliseconds=1):
        return None
    return _EPOCH + timedelta(milliseconds=clock_ms)
