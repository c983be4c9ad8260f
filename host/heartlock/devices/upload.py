"""Implements `pio run -t upload`, `protect` and `recover`. Only `recover` erases stored data."""

import logging
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from heartlock.devices import kept_clock, standby
from heartlock.devices.chips import CHIPS, Chip
from heartlock.devices.client import ProtocolClient
from heartlock.emulator.board import EmulatedBoard
from heartlock.errors import DeviceError, HeartlockError, InputError
from heartlock.native import flash_file
from heartlock.native.image import Image
from heartlock.native.wiring import Wiring

PROTECT = "protect"
RECOVER = "recover"

_TRY_THE_EMULATOR = "or try the emulator with `--upload-port emu`."
_NO_JLINK_LIBRARY = (
    "No debug probe found, and SEGGER's J-Link library is not installed; without it the DK's probe "
    "cannot be seen.\nInstall the J-Link Software Pack from segger.com and connect the DK, "
    + _TRY_THE_EMULATOR
)
_PROTECTED = (
    "The chip is protected against debug probes, as a new nRF52840 is. `pio run -t recover` opens "
    "it and uploads, but erases everything on it, users and episodes included."
)


def upload_to_emulator(image: Path, folder: Path, action: str) -> None:
    """Boots the image on the state in `folder`, and keeps the image there for `emu` to run."""
    if action == PROTECT:
        raise InputError("The emulator has no debug port to protect. Use `-t upload`.")
    with flash_file.open_flash(folder) as flash:
        EmulatedBoard(image, flash_file.erased_flash())  # reject a bad image before erasing
        if action == RECOVER:
            flash[:] = flash_file.ERASED * len(flash)
        clock_ms = standby.reset(folder, flash)
        info = ProtocolClient(EmulatedBoard(image, flash), "emu").settle()
        flash_file.replace_file(folder / flash_file.UPLOADED_IMAGE_FILE, image.read_bytes())
        standby.enter(folder, flash, replace(info, clock=replace(info.clock, clock_ms=clock_ms)))
    print(f"The emulated board in {folder} booted the image. Users kept: {len(info.users)}.")


def _has_jlink_library() -> bool:
    from pylink.library import Library

    return Library().dll() is not None


def _choose_probe(chip: Chip, unique_id: str | None) -> Any:
    from pyocd.core.helpers import ConnectHelper

    probes = ConnectHelper.get_all_connected_probes(
        blocking=False, unique_id=unique_id, print_wait_message=False
    )
    if not probes:
        message = f"No debug probe found. {chip.how_to_connect}, {_TRY_THE_EMULATOR}"
        if chip.needs_jlink_library and not _has_jlink_library():
            message = _NO_JLINK_LIBRARY
        if unique_id:
            message = f"--upload-port takes emu or a probe's ID, here {unique_id!r}. {message}"
        raise DeviceError(message)
    if len(probes) > 1:
        known = ", ".join(probe.unique_id for probe in probes)
        raise DeviceError(f"Several probes are attached ({known}). Choose with --upload-port.")
    return probes[0]


def _program(session: Any, chip: Chip, image: Path, action: str) -> None:
    from pyocd.core.exceptions import Error
    from pyocd.flash.file_programmer import FileProgrammer

    try:
        session.open()
    except (Error, KeyError):
        if not chip.refuses_to_connect(session.target):
            raise
    target = session.target
    if chip.is_protected(target):
        if action != RECOVER:
            raise DeviceError(_PROTECTED)
        chip.unprotect(target)

    programmer = FileProgrammer(
        session,
        progress=lambda _: chip.feed_watchdog(target),
        chip_erase="chip" if action == RECOVER else "sector",
    )
    with kept_clock.running_on(target, image):
        # Or the flash algorithm would run under the old firmware's interrupts and clocks. pyOCD
        # does this only in its command line.
        target.reset_and_halt()
        programmer.program(str(image), file_format="elf")
        target.reset_and_halt()
    chip.enable_reset_pin(target, Wiring.of(Image.read(image)).pin("reset_button"))
    if action == PROTECT:
        chip.protect(target)
        print("Power the board off and on, and debug probes are shut out.")
    else:
        chip.leave_open(target)
        target.reset()


def upload_to_board(chip: Chip, image: Path, unique_id: str | None, action: str) -> None:
    """Programs a board through the probe with `unique_id`, or through the only probe attached."""
    from pyocd.core.exceptions import Error
    from pyocd.core.session import Session

    # Unless told not to, pyOCD erases a protected chip without asking.
    options = {"target_override": chip.pyocd_name, "auto_unlock": action == RECOVER}
    session = Session(_choose_probe(chip, unique_id), options=options | {"no_config": True})
    try:
        _program(session, chip, image, action)
    except Error as error:
        raise DeviceError(f"The upload failed: {error}. Check the board's power.") from error
    finally:
        session.close()


def main(action: str, port: str, image: Path) -> int:
    """Runs an action and returns the exit status. `port` is a key of CHIPS, not a serial port."""
    logging.getLogger("pyocd").setLevel(logging.ERROR)
    probe = os.environ.get("HEARTLOCK_UPLOAD_PORT") or None
    try:
        if probe == "emu":
            upload_to_emulator(image, flash_file.default_folder(), action)
        else:
            upload_to_board(CHIPS[port], image, probe, action)
    except HeartlockError as error:
        print(f"Error: {error}", file=sys.stderr)
        return error.exit_status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2], Path(sys.argv[3])))
