"""`pio run -t upload` and `-t recover`: flashes an image, and leaves stored data alone."""

import logging
import os
import sys
from pathlib import Path
from typing import Any

from heartlock.devices import state
from heartlock.devices.device import Device
from heartlock.devices.emulator.board import EmulatedBoard
from heartlock.errors import DeviceError, HeartlockError

TARGET = "nrf52840"
UICR_APPROTECT = 0x10001208
APPROTECT_DISABLED = 0x5A
ERASED_WORD = 0xFFFFFFFF

_NO_PROBE = (
    "No debug probe found. Connect the DK by the USB socket on its short edge and switch it on, "
    "or try the emulator with `--upload-port emu`."
)
_NO_JLINK_LIBRARY = (
    "No debug probe found, and SEGGER's J-Link library is not installed; without it the DK's probe "
    "cannot be seen.\nInstall the J-Link Software Pack from segger.com and connect the DK, "
    "or try the emulator with `--upload-port emu`."
)
_LOCKED = (
    "The chip is locked (APPROTECT), as new ones are. `pio run -t recover` unlocks it and uploads, "
    "but erases everything on it, enrolled users included."
)


def upload_to_emulator(image: Path, folder: Path, *, erase: bool) -> None:
    with state.open_vault(folder) as vault:
        if erase:
            vault[:] = state.ERASED * len(vault)
        info = Device(EmulatedBoard(image, vault), "emu").info()
        state.replace_file(folder / state.UPLOADED_IMAGE_FILE, image.read_bytes())
    print(f"The emulated board in {folder} booted the image. Users kept: {len(info.users)}.")


def _has_jlink_library() -> bool:
    from pylink.library import Library

    return Library().dll() is not None


def _choose_probe(unique_id: str | None) -> Any:
    from pyocd.core.helpers import ConnectHelper

    probes = ConnectHelper.get_all_connected_probes(
        blocking=False, unique_id=unique_id, print_wait_message=False
    )
    if not probes:
        message = _NO_PROBE if _has_jlink_library() else _NO_JLINK_LIBRARY
        if unique_id:
            message = f"--upload-port takes emu or a probe's ID, here {unique_id!r}. {message}"
        raise DeviceError(message)
    if len(probes) > 1:
        known = ", ".join(probe.unique_id for probe in probes)
        raise DeviceError(f"Several probes are attached ({known}). Choose with --upload-port.")
    return probes[0]


def _is_locked(session: Any) -> bool:
    """A locked chip fails to connect part way, but its control port has answered by then."""
    target = session.target
    return getattr(target, "ctrl_ap", None) is not None and bool(target.is_locked())


def _program(session: Any, image: Path, *, erase: bool) -> None:
    from pyocd.core.exceptions import Error
    from pyocd.flash.file_programmer import FileProgrammer

    try:
        session.open()
    except (Error, KeyError):
        if not _is_locked(session):
            raise
    if _is_locked(session):
        raise DeviceError(_LOCKED)

    programmer = FileProgrammer(session, chip_erase="chip" if erase else "sector")
    programmer.program(str(image), file_format="elf")
    # Revision 3 locks itself at the next reset unless UICR says otherwise.
    target = session.target
    target.reset_and_halt()
    if target.hardened_approtect and target.read32(UICR_APPROTECT) == ERASED_WORD:
        target.write_uicr(UICR_APPROTECT, APPROTECT_DISABLED)
    target.reset()


def upload_to_board(image: Path, unique_id: str | None, *, erase: bool) -> None:
    from pyocd.core.exceptions import Error
    from pyocd.core.session import Session

    # Unless told not to, pyOCD erases a locked chip without asking.
    options = {"target_override": TARGET, "auto_unlock": erase, "no_config": True}
    session = Session(_choose_probe(unique_id), options=options)
    try:
        _program(session, image, erase=erase)
    except Error as error:
        raise DeviceError(f"The upload failed: {error}. Check the board's power.") from error
    finally:
        session.close()


def main(action: str, image: Path) -> int:
    logging.getLogger("pyocd").setLevel(logging.ERROR)
    port = os.environ.get("HEARTLOCK_UPLOAD_PORT") or None
    erase = action == "recover"
    try:
        if port == "emu":
            upload_to_emulator(image, state.default_folder(), erase=erase)
        else:
            upload_to_board(image, port, erase=erase)
    except HeartlockError as error:
        print(f"Error: {error}", file=sys.stderr)
        return error.exit_status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
