"""How a share is reported."""

PERCENT_DECIMALS = 2


def ratio(part: float, whole: float) -> float | None:
    """Returns part / whole, or None if there is no whole."""
    return part / whole if whole else None


def percent(share: float | None) -> float | None:
    """Converts a share from 0 to 1 to a rounded percentage. None stays None."""
    return None if share is None else round(100 * float(share), PERCENT_DECIMALS)
