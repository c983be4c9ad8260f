"""Models of the analogue front ends, from their datasheets, and of their electrodes."""

from heartlock.emulator.front_ends.ad8232 import Ad8232
from heartlock.emulator.front_ends.ads1292r import Ads1292r
from heartlock.emulator.front_ends.chip import FrontEnd
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.front_ends.max30003 import Max30003
from heartlock.native.image import Image
from heartlock.native.wiring import Wiring

__all__ = ["MODELS", "Ads1292r", "FrontEnd", "for_image"]

# By their names in platformio.ini.
MODELS: dict[str, type[FrontEnd]] = {
    each.NAME.lower(): each for each in (Ads1292r, Ad8232, Max30003)
}


def for_image(image: Image, electrodes: Electrodes) -> FrontEnd | None:
    """Returns the front end that the image has a driver for, or None if it has none of ours."""
    for name, model in MODELS.items():
        if f"hl_{name}_init" in image.symbols:
            chip = model(electrodes)
            chip.checks_pins = Wiring.of(image).is_stated
            return chip
    return None
