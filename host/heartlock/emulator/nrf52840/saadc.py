"""The analogue converter, with one channel."""

import struct
from collections.abc import Callable

from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.processor import Processor
from heartlock.emulator.timeline import Switch, Timeline
from heartlock.native.wiring import Wiring

_GAINS = (1 / 6, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 1, 2, 4)
_INTERNAL_REFERENCE_VOLTS = 0.6
_GAIN_SHIFT, _REFERENCE_SHIFT = 8, 12
_MODELLED_CONFIG = 0x71700
_CONVERSION_SECONDS = 12e-6
_RESULT = struct.Struct("<h")


class Saadc(Peripheral):
    """Single-ended conversions of one pin. `input_volts` maps the supply voltage to the pin's."""

    NAME = "SAADC"
    BASE = 0x40007000
    IRQ = 7
    REGISTERS = {
        "TASKS_START": 0x000,
        "TASKS_SAMPLE": 0x004,
        "TASKS_STOP": 0x008,
        "EVENTS_STARTED": 0x100,
        "EVENTS_END": 0x104,
        "EVENTS_STOPPED": 0x114,
        "INTENSET": 0x304,
        "INTENCLR": 0x308,
        "ENABLE": 0x500,
        "CH_PSELP[0]": 0x510,
        "CH_CONFIG[0]": 0x518,
        "RESOLUTION": 0x5F0,
        "RESULT_PTR": 0x62C,
        "RESULT_MAXCNT": 0x630,
    }
    RESET_VALUES = {"CH_CONFIG[0]": 0x20000, "RESOLUTION": 1}

    def __init__(self, timeline: Timeline, processor: Processor, wiring: Wiring) -> None:
        super().__init__(timeline)
        self.input_volts: Callable[[float], float] = lambda _supply: 0.0
        self.armed = Switch(timeline)  # its DMA draws current from START until STOP
        self._wiring = wiring
        self._processor = processor
        self._unfilled = range(0)

    def write_ch_config(self, _: int, value: int) -> None:
        """Accepts only the gain, reference and acquisition time fields."""
        self.require(not value & ~_MODELLED_CONFIG, f"CONFIG {value:#x} is not modelled")

    def write_tasks_start(self, _: int) -> None:
        """Latches the result buffer."""
        self.require(self.values["ENABLE"] == 1, "it was started while disabled")
        index = self._wiring.constants.get("analogue_input", -1)
        self.require(self.values["CH_PSELP[0]"] == 1 + index, "the front end is on another input")
        self.armed.turn(on=True)
        size = self.values["RESULT_MAXCNT"] * _RESULT.size
        self._unfilled = self.dma_buffer(self.values["RESULT_PTR"], size)
        self.signal("EVENTS_STARTED")

    def write_tasks_sample(self, _: int) -> None:
        """Starts a conversion."""
        self.require(self._unfilled, "a sample was taken with no buffer for it")
        self.timeline.after(_CONVERSION_SECONDS, self._convert)

    def write_tasks_stop(self, _: int) -> None:
        """Abandons the buffer, and any conversion."""
        self._unfilled = range(0)
        self.armed.turn(on=False)
        self.signal("EVENTS_STOPPED")

    def _convert(self) -> None:
        """Writes the result, and signals END when the buffer is full."""
        if not self._unfilled:
            return
        config, supply = self.values["CH_CONFIG[0]"], self._wiring.volts
        gain = _GAINS[config >> _GAIN_SHIFT & 0x7]
        reference = supply / 4 if config >> _REFERENCE_SHIFT & 0x1 else _INTERNAL_REFERENCE_VOLTS
        codes = 1 << 8 + 2 * self.values["RESOLUTION"]
        code = min(round(self.input_volts(supply) * gain / reference * codes), codes - 1)
        self._processor.write(self._unfilled.start, _RESULT.pack(code))
        self._unfilled = self._unfilled[_RESULT.size :]
        if not self._unfilled:
            self.signal("EVENTS_END")
