"""Models of the analogue front ends, from their datasheets, and of their electrodes."""

from heartlock.emulator.front_ends.ad8232 import Ad8232
from heartlock.emulator.front_ends.ads1292r import Ads1292r
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.native.image import Image

FrontEnd = Ads1292r | Ad8232


def for_image(image: Image, electrodes: Electrodes) -> FrontEnd | None:
    """Returns the front end that the image has a driver for, or None for a bench build."""
    if "hl_ads1292r_init" in image.symbols:
        return Ads1292r(electrodes)
    return Ad8232(electrodes) if "hl_ad8232_init" in image.symbols else None
