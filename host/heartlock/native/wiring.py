"""A board's wiring, which the build copies from the board's file into the image's symbols."""

from dataclasses import dataclass

from heartlock.native.image import Image

_PREFIX = "wiring_"
_NO_PIN = 0xFF
PROFILER_PINS = 6

# Release 0.1.0 ran only on the DK, and its images do not state their wiring.
_RELEASED_DK = {
    "pin_uart_tx": 6,
    "pin_uart_rx": 8,
    "pin_reset_button": 18,
    "pin_reset": 37,
    "pin_start": 38,
    "pin_drdy": 39,
    "pin_cs": 40,
    "pin_mosi": 45,
    "pin_miso": 46,
    "pin_sck": 47,
    "pin_lo_plus": 37,
    "pin_lo_minus": 38,
    **{f"pin_profiler_{index}": pin for index, pin in enumerate([33, 34, 35, 36, 42, 43])},
    "analogue_input": 1,
    "supply_mv": 3000,
    "clock_is_crystal": 1,
    "regulator_is_dcdc": 1,
}


@dataclass(frozen=True)
class Wiring:
    """The BOARD_ constants of an image, by their names in lower case and without that prefix."""

    constants: dict[str, int]
    is_stated: bool  # false for an image of release 0.1.0

    @classmethod
    def of(cls, image: Image) -> "Wiring":
        """Reads an image's wiring."""
        stated = {
            name.removeprefix(_PREFIX): value
            for name, value in image.symbols.items()
            if name.startswith(_PREFIX)
        }
        return cls(stated or _RELEASED_DK, is_stated=bool(stated))

    def pin(self, signal: str) -> int | None:
        """Returns the number of the signal's pin, or None if the board has no such signal."""
        number = self.constants.get(f"pin_{signal}", _NO_PIN)
        return None if number == _NO_PIN else number

    def required_pin(self, signal: str) -> int:
        """Returns the pin of a signal without which the image could not have been built."""
        return self.constants[f"pin_{signal}"]

    def is_set(self, name: str) -> bool:
        """Whether a flag, such as `clock_is_crystal`, is set."""
        return bool(self.constants.get(name))

    def active_level(self, signal: str) -> bool:
        """The level at which an LED or the buzzer is on, or the button is down."""
        return not self.is_set(f"{signal}_is_active_low")

    @property
    def volts(self) -> float:
        """The supply."""
        return self.constants["supply_mv"] / 1000
