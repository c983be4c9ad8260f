"""What each port's chip allows in a board's file: its pins' names and uses, and its options."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    """The choices that one port offers to a board."""

    pin_numbers: dict[str, int]  # by name, in upper case
    analogue_inputs: dict[str, int]  # the converter's input on each pin that has one
    fixed_pins: dict[str, tuple[str, ...]]  # for a signal that only these pins can carry
    options: dict[str, tuple[str, ...]]  # the values of each
    crystal_pins: tuple[str, ...]  # in use unless the clock is internal


def _nrf52840_pins() -> dict[str, int]:
    port_size, count = 32, 48
    places = {number: divmod(number, port_size) for number in range(count)}
    names = {f"P{port}.{pin:02}": number for number, (port, pin) in places.items()}
    return names | {f"P{port}.{pin}": number for number, (port, pin) in places.items()}


NRF52840 = Chip(
    pin_numbers=_nrf52840_pins(),
    analogue_inputs={
        f"P0.{pin:02}": index for index, pin in enumerate([2, 3, 4, 5, 28, 29, 30, 31])
    },
    fixed_pins={"reset_button": ("P0.18",)},
    options={"clock": ("crystal", "internal"), "regulator": ("dcdc", "ldo")},
    crystal_pins=("P0.00", "P0.01"),
)

_STM32_PORT_SIZE = 16
_ADC1_PINS = [*(f"PA{pin}" for pin in range(8)), "PB0", "PB1", *(f"PC{pin}" for pin in range(6))]

# The port uses USART3, SPI1, channel 1 of TIM1, and ADC1.
STM32F4 = Chip(
    pin_numbers={
        f"P{letter}{pin}": _STM32_PORT_SIZE * port + pin
        for port, letter in enumerate("ABCDEFG")
        for pin in range(_STM32_PORT_SIZE)
    },
    analogue_inputs={name: index for index, name in enumerate(_ADC1_PINS)},
    fixed_pins={
        "uart_tx": ("PB10", "PC10", "PD8"),
        "uart_rx": ("PB11", "PC11", "PD9"),
        "sck": ("PA5", "PB3"),
        "miso": ("PA6", "PB4"),
        "mosi": ("PA7", "PB5"),
        "drdy": ("PA8", "PE9"),
        "reset_button": (),
    },
    options={"clock": ("crystal", "external", "internal")},
    crystal_pins=(),
)

# Keyed by the name of the folder in firmware/ports.
CHIPS = {"nrf52840": NRF52840, "stm32f4": STM32F4}
