"""The PPI, through which events trigger tasks without the processor, and the timer it drives."""

from collections.abc import Sequence
from functools import partial

from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.registers import WORD, indexed
from heartlock.emulator.timeline import Timeline

_CHANNELS = 20
_GROUPS = 6
_COUNTER_MODES = (1, 2)
_COMPARE0_CLEAR = 1


class Ppi(Peripheral):
    """Connects events to tasks. A channel's end points are fixed once it has been enabled."""

    NAME = "PPI"
    BASE = 0x4001F000
    REGISTERS = {
        **indexed("TASKS_CHG_DIS", 0x004, _GROUPS, 8),
        "CHENSET": 0x504,
        "CHENCLR": 0x508,
        **indexed("CH_EEP", 0x510, _CHANNELS, 8),
        **indexed("CH_TEP", 0x514, _CHANNELS, 8),
        **indexed("CHG", 0x800, _GROUPS),
    }

    def __init__(self, timeline: Timeline, peripherals: Sequence[Peripheral]) -> None:
        super().__init__(timeline)
        self._peripherals = {each.BASE: each for each in [*peripherals, self]}
        self._channels = 0
        self._routed = 0

    def write_ch_eep(self, channel: int, _: int) -> None:
        """Refuses to change a channel that has ever been enabled."""
        self.require(not self._routed >> channel & 1, "rewiring a channel is not modelled")

    write_ch_tep = write_ch_eep

    def write_chenset(self, value: int) -> None:
        """Enables channels, and connects each one on its first use."""
        for channel in range((value & ~self._routed).bit_length()):
            if (value & ~self._routed) >> channel & 1:
                self._route(channel)
        self._channels |= value

    def write_chenclr(self, value: int) -> None:
        """Disables channels, which keep their end points."""
        self._channels &= ~value

    def write_tasks_chg_dis(self, group: int, _: int) -> None:
        """Disables the channels of a group."""
        self._channels &= ~self.values[f"CHG[{group}]"]

    def _route(self, channel: int) -> None:
        source, event = self._end_point(f"CH_EEP[{channel}]", "EVENTS_")
        target, task = self._end_point(f"CH_TEP[{channel}]", "TASKS_")
        source.routes.setdefault(event, []).append(partial(self._trigger, channel, target, task))
        self._routed |= 1 << channel

    def _end_point(self, register: str, kind: str) -> tuple[Peripheral, str]:
        offset = self.values[register] % self.SIZE
        peripheral = self._peripherals.get(self.values[register] - offset, self)
        name = peripheral.name_at(offset, WORD)
        self.require(name.startswith(kind), f"{register} points at {name}")
        return peripheral, name

    def _trigger(self, channel: int, target: Peripheral, task: str) -> None:
        if self._channels >> channel & 1:
            target.put(task, 1)


class Timer(Peripheral):
    """TIMER1, modelled only in counter mode."""

    NAME = "TIMER1"
    BASE = 0x40009000
    IRQ = 9
    REGISTERS = {
        "TASKS_START": 0x000,
        "TASKS_COUNT": 0x008,
        "TASKS_CLEAR": 0x00C,
        "EVENTS_COMPARE[0]": 0x140,
        "SHORTS": 0x200,
        "INTENSET": 0x304,
        "MODE": 0x504,
        "CC[0]": 0x540,
    }

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._is_running = False
        self._count = 0

    def write_tasks_start(self, _: int) -> None:
        """Starts counting. MODE must select a counter."""
        self.require(self.values["MODE"] in _COUNTER_MODES, "it is modelled only as a counter")
        self._is_running = True

    def write_tasks_clear(self, _: int) -> None:
        """Zeroes the count, without stopping."""
        self._count = 0

    def write_tasks_count(self, _: int) -> None:
        """Adds one while running, and signals COMPARE[0] on reaching CC[0]."""
        self._count += self._is_running
        if self._is_running and self._count == self.values["CC[0]"]:
            if self.values["SHORTS"] & _COMPARE0_CLEAR:
                self._count = 0
            self.signal("EVENTS_COMPARE[0]")
