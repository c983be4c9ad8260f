"""The front end's current, which a log of the microcontroller's supply leaves out."""

from heartlock.emulator.front_ends import MODELS, Ads1292r, FrontEnd
from heartlock.power.trace import Origin


def assumption(chip: type[FrontEnd]) -> str:
    """The line that an estimate lists for its front end."""
    return f"Not in the log, the {chip.NAME}: {chip.MICROAMPS:g} uA ({chip.CURRENT_BASIS})"


def chip_for(name: str | None, origin: Origin) -> type[FrontEnd]:
    """The front end of this name, or else the one that the log states, or else the default."""
    stated = (
        chip
        for chip in MODELS.values()
        if any(f"the {chip.NAME}:" in line for line in origin.assumptions)
    )
    return MODELS.get((name or "").lower()) or next(stated, Ads1292r)
