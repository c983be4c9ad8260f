"""The chip-specific parts of an upload: debug protection, the reset pin and the watchdog."""

import time
from abc import ABC, abstractmethod
from typing import Any

from heartlock.errors import DeviceError

_ERASED_WORD = 0xFFFFFFFF


class Chip(ABC):
    """One chip's upload steps. Each `target` is a pyOCD target."""

    pyocd_name: str
    how_to_connect: str  # advice for when no probe is found
    needs_jlink_library = False

    def refuses_to_connect(self, target: Any) -> bool:
        """Whether protection explains a failure to connect."""
        return False

    @abstractmethod
    def is_protected(self, target: Any) -> bool:
        """Whether the chip blocks debug access to its flash."""

    @abstractmethod
    def protect(self, target: Any) -> None:
        """Blocks debug access, always in a way that erasing the chip can undo."""

    @abstractmethod
    def unprotect(self, target: Any) -> None:
        """Restores debug access, which erases the chip."""

    @abstractmethod
    def leave_open(self, target: Any) -> None:
        """Ensures that an unprotected chip stays unprotected after a reset."""

    @abstractmethod
    def enable_reset_pin(self, target: Any, pin: int | None) -> None:
        """Makes the board's reset button work, if it has one."""

    @abstractmethod
    def feed_watchdog(self, target: Any) -> None:
        """Keeps the firmware's watchdog from resetting the chip during an upload."""


class Nrf52840(Chip):
    """The nRF52840, whose protection is APPROTECT."""

    pyocd_name = "nrf52840"
    how_to_connect = "Connect the DK by the USB socket on its short edge and switch it on"
    needs_jlink_library = True

    UICR_PSELRESET = 0x10001200
    UICR_APPROTECT = 0x10001208
    WDT_RR = 0x40010600
    _OPEN, _PROTECTED = 0x5A, 0x00
    _RELOAD = 0x6E524635
    _PSELRESET_OFFSETS = (0, 4)  # both words must name the pin

    def refuses_to_connect(self, target: Any) -> bool:
        """Asks the CTRL-AP, which pyOCD finds before its connection to a protected chip fails."""
        return getattr(target, "ctrl_ap", None) is not None and self.is_protected(target)

    def is_protected(self, target: Any) -> bool:
        """Asks the CTRL-AP."""
        return bool(target.is_locked())

    def protect(self, target: Any) -> None:
        """Enables APPROTECT in the UICR."""
        target.write_uicr(self.UICR_APPROTECT, self._PROTECTED)

    def unprotect(self, target: Any) -> None:
        """Raises DeviceError: pyOCD unprotects on connecting, so that attempt has failed."""
        raise DeviceError("The chip stays protected. Switch it off and on, and recover it again.")

    def leave_open(self, target: Any) -> None:
        """Disables APPROTECT in the UICR, or revision 3 chips enable it at the next reset."""
        if target.hardened_approtect and target.read32(self.UICR_APPROTECT) == _ERASED_WORD:
            target.write_uicr(self.UICR_APPROTECT, self._OPEN)

    def enable_reset_pin(self, target: Any, pin: int | None) -> None:
        """Names the pin in the UICR, which `recover` erases and a new chip has blank."""
        for offset in self._PSELRESET_OFFSETS:
            if pin is not None and target.read32(self.UICR_PSELRESET + offset) == _ERASED_WORD:
                target.write_uicr(self.UICR_PSELRESET + offset, pin)

    def feed_watchdog(self, target: Any) -> None:
        """Reloads the watchdog, which keeps running through the probe's reset."""
        target.write32(self.WDT_RR, self._RELOAD)


class Stm32f429(Chip):
    """The STM32F429, whose protection is the read protection (RDP) level in its option bytes."""

    pyocd_name = "stm32f429xi"
    how_to_connect = "Connect the Nucleo by the ST-LINK's USB socket"

    FLASH_OPTKEYR = 0x40023C08
    FLASH_SR = 0x40023C0C
    FLASH_OPTCR = 0x40023C14
    _KEYS = (0x08192A3B, 0x4C5D6E7F)
    _LOCK, _START, _BUSY = 1 << 0, 1 << 1, 1 << 16
    _LEVEL_SHIFT, _LEVEL_MASK = 8, 0xFF

    # Any value but 0xAA and 0xCC is level 1. Never write 0xCC: level 2 is permanent.
    _OPEN, _LEVEL_1 = 0xAA, 0x55
    _ERASE_SECONDS_MAX = 60
    _POLL_SECONDS = 0.05

    def is_protected(self, target: Any) -> bool:
        """Whether the RDP level is above 0."""
        level = target.read32(self.FLASH_OPTCR) >> self._LEVEL_SHIFT & self._LEVEL_MASK
        return bool(level != self._OPEN)

    def protect(self, target: Any) -> None:
        """Sets RDP level 1."""
        self._set_level(target, self._LEVEL_1)

    def unprotect(self, target: Any) -> None:
        """Returns to RDP level 0, which erases the flash."""
        self._set_level(target, self._OPEN)
        target.reset_and_halt()

    def leave_open(self, target: Any) -> None:
        """Does nothing, because this chip never protects itself."""

    def enable_reset_pin(self, target: Any, pin: int | None) -> None:
        """Does nothing, because NRST has no other use."""

    def feed_watchdog(self, target: Any) -> None:
        """Does nothing, because the probe's reset stops the watchdog."""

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


# Keyed by the name of the folder in firmware/ports.
CHIPS: dict[str, Chip] = {"nrf52840": Nrf52840(), "stm32f4": Stm32f429()}
