"""What an upload must know of each chip: how it keeps debug probes out, and how it lets them in."""

import time
from abc import ABC, abstractmethod
from typing import Any

from heartlock.errors import DeviceError

_ERASED_WORD = 0xFFFFFFFF


class Chip(ABC):
    """`target` is pyOCD's."""

    pyocd_name: str
    how_to_connect: str
    needs_jlink_library = False

    def refuses_to_connect(self, target: Any) -> bool:
        """Whether protection explains a failure to connect."""
        return False

    @abstractmethod
    def is_protected(self, target: Any) -> bool: ...

    @abstractmethod
    def protect(self, target: Any) -> None:
        """Only ever so that erasing the chip undoes it."""

    @abstractmethod
    def unprotect(self, target: Any) -> None:
        """Erases the chip."""

    @abstractmethod
    def leave_open(self, target: Any) -> None: ...

    @abstractmethod
    def feed_watchdog(self, target: Any) -> None: ...


class Nrf52840(Chip):
    pyocd_name = "nrf52840"
    how_to_connect = "Connect the DK by the USB socket on its short edge and switch it on"
    needs_jlink_library = True

    UICR_APPROTECT = 0x10001208
    WDT_RR = 0x40010600
    _OPEN, _PROTECTED = 0x5A, 0x00
    _RELOAD = 0x6E524635

    def refuses_to_connect(self, target: Any) -> bool:
        """A protected chip fails to connect part way, but its control port has answered by then."""
        return getattr(target, "ctrl_ap", None) is not None and self.is_protected(target)

    def is_protected(self, target: Any) -> bool:
        return bool(target.is_locked())

    def protect(self, target: Any) -> None:
        target.write_uicr(self.UICR_APPROTECT, self._PROTECTED)

    def unprotect(self, target: Any) -> None:
        """pyOCD does it on connecting, so that has failed."""
        raise DeviceError("The chip stays protected. Switch it off and on, and recover it again.")

    def leave_open(self, target: Any) -> None:
        """Revision 3 protects itself at the next reset unless UICR says otherwise."""
        if target.hardened_approtect and target.read32(self.UICR_APPROTECT) == _ERASED_WORD:
            target.write_uicr(self.UICR_APPROTECT, self._OPEN)

    def feed_watchdog(self, target: Any) -> None:
        """It runs on through the probe's reset, and would cut an upload short."""
        target.write32(self.WDT_RR, self._RELOAD)


class Stm32f429(Chip):
    pyocd_name = "stm32f429xi"
    how_to_connect = "Connect the Nucleo by the ST-LINK's USB socket"

    FLASH_OPTKEYR = 0x40023C08
    FLASH_SR = 0x40023C0C
    FLASH_OPTCR = 0x40023C14
    _KEYS = (0x08192A3B, 0x4C5D6E7F)
    _LOCK, _START, _BUSY = 1 << 0, 1 << 1, 1 << 16
    _LEVEL_SHIFT, _LEVEL_MASK = 8, 0xFF

    # Anything but 0xAA and 0xCC is level 1. 0xCC is for ever, and must never be written.
    _OPEN, _LEVEL_1 = 0xAA, 0x55
    _ERASE_SECONDS_MAX = 60
    _POLL_SECONDS = 0.05

    def is_protected(self, target: Any) -> bool:
        level = target.read32(self.FLASH_OPTCR) >> self._LEVEL_SHIFT & self._LEVEL_MASK
        return bool(level != self._OPEN)

    def protect(self, target: Any) -> None:
        self._set_level(target, self._LEVEL_1)

    def unprotect(self, target: Any) -> None:
        self._set_level(target, self._OPEN)
        target.reset_and_halt()

    def leave_open(self, target: Any) -> None:
        """It is, unless it was protected."""

    def feed_watchdog(self, target: Any) -> None:
        """The probe's reset stops it."""

    def _set_level(self, target: Any, level: int) -> None:
        if target.read32(self.FLASH_OPTCR) & self._LOCK:
            for key in self._KEYS:
                target.write32(self.FLASH_OPTKEYR, key)
        others = target.read32(self.FLASH_OPTCR) & ~(self._LEVEL_MASK << self._LEVEL_SHIFT)
        options = others | level << self._LEVEL_SHIFT
        target.write32(self.FLASH_OPTCR, options)
        target.write32(self.FLASH_OPTCR, options | self._START)
        deadline = time.monotonic() + self._ERASE_SECONDS_MAX
        while target.read32(self.FLASH_SR) & self._BUSY:
            if time.monotonic() > deadline:
                raise DeviceError("The chip's option bytes stay busy. Power it off and on.")
            time.sleep(self._POLL_SECONDS)
        target.write32(self.FLASH_OPTCR, options | self._LOCK)


# By the name of the firmware's port.
CHIPS: dict[str, Chip] = {"nrf52840": Nrf52840(), "stm32f4": Stm32f429()}
