"""Checks the `heartlock` section of a board's file, and turns it into the port's constants.

docs/porting.md describes the section.
"""

import re
from dataclasses import dataclass
from typing import Any

from chip_pins import CHIPS, Chip

HEADER = "board_config.h"

_NAME = re.compile(r"[\w.-]{1,15}", re.ASCII)  # it must fit the DEVICE record
_SIGNAL = re.compile(r"[a-z][a-z0-9_]*")
_REQUIRED_PINS = ("uart_tx", "uart_rx")
_CONTROLS = ("alarm_led", "buzzer", "button", "button_led")
_OPTIONAL_PINS = (*_CONTROLS, "reset_button")
_PROFILER_PINS = tuple(f"profiler_{index}" for index in range(6))
_ANALOGUE_SIGNAL = "output"
_NO_PIN = 0xFF
_RANGES = {"supply_mv": range(1700, 3601), "clock_mhz": range(4, 27)}
_LISTS = ("pins", "active_low", "profiler", "front_ends")


class BoardError(Exception):
    """A board's file is incomplete, or asks for what the chip cannot do."""


@dataclass(frozen=True)
class Board:
    """A board with one front end, or with none."""

    name: str
    constants: dict[str, int]  # each becomes BOARD_<NAME>

    def header(self) -> str:
        """The text of HEADER."""
        lines = [f"// Generated from {self.name}.json. Do not edit.", "#pragma once"]
        lines += [f'#define BOARD_NAME "{self.name}"', f"#define BOARD_NO_PIN {_NO_PIN}U"]
        lines += [f"#define BOARD_{key.upper()} {value}U" for key, value in self.constants.items()]
        return "\n".join([*lines, ""])

    def linker_symbols(self) -> str:
        """The same as symbols of the image, from which the emulator and an upload read them."""
        return "".join(f"wiring_{key} = {value};\n" for key, value in self.constants.items())


def _one_of(key: str, value: object, choices: Any) -> str:
    chosen = str(value).lower()
    if chosen not in choices:
        raise BoardError(f"{key} must be {' or '.join(choices)}, not {value!r}")
    return chosen


def _named_pins(section: dict[str, Any], front_end: str) -> dict[str, str]:
    pins = dict(section.get("pins", {}))
    for signal in pins:
        _one_of("each of the pins", signal, _REQUIRED_PINS + _OPTIONAL_PINS)
    if missing := [signal for signal in _REQUIRED_PINS if signal not in pins]:
        raise BoardError(f"pins has no {missing[0]}")
    profiler = section.get("profiler", [])
    if len(profiler) > len(_PROFILER_PINS):
        raise BoardError(f"profiler takes up to {len(_PROFILER_PINS)} pins")
    pins |= zip(_PROFILER_PINS, profiler, strict=False)
    if front_end:
        front_ends = {name.lower(): each for name, each in section.get("front_ends", {}).items()}
        if front_end not in front_ends:
            wired = " or ".join(front_ends) or "one of its front_ends, of which it has none"
            raise BoardError(f"custom_front_end must be {wired}, not {front_end!r}")
        pins |= front_ends[front_end]
    return {signal.lower(): str(name).strip().upper() for signal, name in pins.items()}


def _pin_constants(chip: Chip, pins: dict[str, str], taken: dict[int, str]) -> dict[str, int]:
    constants = {f"pin_{signal}": _NO_PIN for signal in _OPTIONAL_PINS + _PROFILER_PINS}
    inputs = {chip.pin_numbers[name]: index for name, index in chip.analogue_inputs.items()}
    for signal, name in pins.items():
        if not _SIGNAL.fullmatch(signal) or name not in chip.pin_numbers:
            raise BoardError(f"{signal} is on {name!r}, and the chip has no such pin")
        number = constants[f"pin_{signal}"] = chip.pin_numbers[name]
        allowed = (
            tuple(chip.analogue_inputs)
            if signal == _ANALOGUE_SIGNAL
            else chip.fixed_pins.get(signal)
        )
        if allowed is not None and number not in (chip.pin_numbers[each] for each in allowed):
            raise BoardError(
                f"{signal} cannot be on {name}, only on {', '.join(allowed) or 'none'}"
            )
        if taken.setdefault(number, signal) != signal:
            raise BoardError(f"{name} is given to both {taken[number]} and {signal}")
        if signal == _ANALOGUE_SIGNAL:
            constants["analogue_input"] = inputs[number]
    return constants


def _constants(chip: Chip, section: dict[str, Any], front_end: str) -> dict[str, int]:
    for key in section:
        _one_of("each setting", key, (*chip.options, *_RANGES, *_LISTS))
    constants: dict[str, int] = {}
    for key, choices in chip.options.items():
        chosen = _one_of(key, section.get(key), choices)
        constants |= {f"{key}_is_{choice}": int(choice == chosen) for choice in choices}
    needs_frequency = "clock_is_external" in constants and not constants["clock_is_internal"]
    for key, allowed in _RANGES.items():
        is_needed = key != "clock_mhz" or needs_frequency
        if is_needed and section.get(key) not in allowed:
            raise BoardError(f"{key} must be a whole number from {allowed[0]} to {allowed[-1]}")
        constants[key] = int(section[key]) if is_needed else 0
    active_low = [_one_of("active_low", each, _CONTROLS) for each in section.get("active_low", [])]
    constants |= {f"{signal}_is_active_low": int(signal in active_low) for signal in _CONTROLS}

    crystal_pins = () if constants["clock_is_internal"] else chip.crystal_pins
    taken = {chip.pin_numbers[name]: "the crystal" for name in crystal_pins}
    return constants | _pin_constants(chip, _named_pins(section, front_end), taken)


def read(name: str, port: str, section: dict[str, Any], front_end: str) -> Board:
    """Returns the board, or raises BoardError. An empty `front_end` is for a bench build."""
    try:
        if not _NAME.fullmatch(name):
            raise BoardError(
                "its name must be 1 to 15 letters, digits, dots, dashes or underscores"
            )
        chip = CHIPS[_one_of("build.port", port, CHIPS)]
        return Board(name, _constants(chip, section, front_end))
    except BoardError as error:
        raise BoardError(f"{name}.json: {error}. See docs/porting.md.") from None
    except (AttributeError, TypeError, ValueError):
        raise BoardError(f"{name}.json is not laid out as docs/porting.md shows.") from None
