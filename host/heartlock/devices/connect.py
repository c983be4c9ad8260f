"""Opens the device that the user's options name."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from heartlock.devices import board, standby
from heartlock.devices.client import ProtocolClient
from heartlock.devices.wearable import Wearable
from heartlock.emulator import front_ends
from heartlock.emulator.board import EmulatedBoard
from heartlock.errors import DeviceError, HeartlockError, InputError
from heartlock.model import blob
from heartlock.native import builds, flash_file, model_folders, serial_number
from heartlock.native.transport import NativeTransport

EMU = "emu"
EMU_WEARABLE = "emu-wearable"
NATIVE = "native"


@dataclass(frozen=True)
class Connection:
    """An open device, and what is known about its kind."""

    device: ProtocolClient
    description: str  # for people, such as "an emulated nRF52840 DK"
    wearable: Wearable | None  # None for a bench build
    state_folder: Path | None = None  # None for a board, or for state that is not kept
    emulator: EmulatedBoard | None = None
    is_alarm_on: Callable[[], bool] = lambda: False  # the host cannot see a board's pins
    is_new: bool = False  # the state folder that the user named held no device until now

    @property
    def is_live(self) -> bool:
        """Whether the device is a real wearable, whose ECG comes from a person."""
        return self.wearable is not None and not self.wearable.is_emulated

    def check_source(self, *, has_ecg: bool) -> None:
        """Raises InputError if a real wearable is given a recording, or another device is not."""
        if self.is_live and has_ecg:
            raise InputError("A wearable takes its ECG only from its sensor. Leave out RECORD.")
        if not self.is_live and not has_ecg:
            raise InputError(f"{self.device.name} has nobody wearing it. Name a RECORD.")

    def set_clock_if_open(self) -> None:
        """Sets the clock to this computer's time, unless the device is locked."""
        if not self.device.info().lock.is_locked:
            self.device.set_clock()


@contextmanager
def connect(
    name: str | None = None,
    state_folder: Path | None = None,
    models: Sequence[str] = (),
    *,
    fresh: bool = False,
    front_end: str | None = None,
) -> Iterator[Connection]:
    """Opens a device by name or serial port: by default an attached board, or else `emu`.

    Without `state_folder`, the default folder is used, or temporary erased flash if `fresh`.
    `models` replace the built-in models of the same tasks. `front_end` is the emulated wearable's.
    """
    if front_end is not None:
        name = name or EMU_WEARABLE
        _check_front_end(name, front_end)
    name = name or board.find_board() or EMU
    if name not in (EMU, EMU_WEARABLE, NATIVE):
        if state_folder or models:
            raise InputError(f"--state and --model are for emu and native, not a board ({name}).")
        with closing(board.SerialTransport(name)) as transport:
            device = ProtocolClient(transport, name)
            wearable = Wearable(device) if device.info().sensor else None
            yield Connection(device, "a wearable" if wearable else "a board", wearable)
        return

    blobs = model_folders.load_all(models)
    is_new = state_folder is not None and not (state_folder / flash_file.FLASH_FILE).exists()
    if state_folder is None and not fresh:
        is_wearable = name == EMU_WEARABLE
        state_folder = (
            flash_file.default_wearable_folder() if is_wearable else flash_file.default_folder()
        )
    with flash_file.open_flash(state_folder) as flash:
        connection = replace(_start(name, flash, blobs, state_folder, front_end), is_new=is_new)
        with _staying_powered(connection, flash):
            _check_models(connection, blobs)
            yield connection


def _check_front_end(name: str, front_end: str) -> None:
    if front_end.lower() not in front_ends.MODELS:
        raise InputError(f"The front end must be one of {', '.join(front_ends.MODELS)}.")
    if name != EMU_WEARABLE:
        raise InputError(
            f"--front-end is for {EMU_WEARABLE}, not {name}. For a board, set custom_front_end in "
            "platformio.ini."
        )


def _start(
    name: str,
    flash: flash_file.Flash,
    blobs: list[bytes],
    state_folder: Path | None,
    front_end: str | None,
) -> Connection:
    transport: NativeTransport | EmulatedBoard
    emulator = electrodes = None
    serial = serial_number.of_folder(state_folder)
    if name == NATIVE:
        transport = NativeTransport(flash, b"".join(blobs), serial=serial)
        description = "the firmware, compiled for this computer"
    else:
        image, origin = _emulator_image(name, state_folder, front_end)
        transport = emulator = EmulatedBoard(image, flash, b"".join(blobs), serial=serial)
        electrodes = emulator.electrodes if emulator.front_end else None
        description = f"an emulated nRF52840 {'wearable' if electrodes else 'DK'}{origin}"
    if state_folder:
        transport.restore(standby.leave(state_folder, flash, is_wearable=electrodes is not None))
    device = ProtocolClient(transport, name)
    wearable = Wearable(device, electrodes, emulator.button) if emulator and electrodes else None
    return Connection(device, description, wearable, state_folder, emulator, transport.is_alarm_on)


def _emulator_image(
    name: str, state_folder: Path | None, front_end: str | None
) -> tuple[Path, str]:
    if front_end:
        return builds.wearable_image(front_end.lower()), f", with the {front_end.upper()}"
    if name == EMU_WEARABLE:
        return builds.image(builds.WEARABLE), ""
    if state_folder and (uploaded := state_folder / flash_file.UPLOADED_IMAGE_FILE).exists():
        return uploaded, ", with the image last uploaded to it"
    return builds.image(), ""


def _check_models(connection: Connection, blobs: list[bytes]) -> None:
    device = connection.device
    in_use = {model.hash for model in device.info().models}
    if all(blob.hash_of(data) in in_use for data in blobs):
        return
    if connection.wearable:
        raise InputError("A wearable runs only its built-in models. Name one in platformio.ini.")
    raise DeviceError(f"{device.name} did not take the model. Upload newer firmware to it.")


@contextmanager
def _staying_powered(connection: Connection, flash: flash_file.Flash) -> Iterator[None]:
    """Keeps the lock and clock for the next command, even after an expected error.

    A device fault or Ctrl-C is treated as a power cycle.
    """

    def enter_standby() -> None:
        if connection.state_folder:
            standby.enter(connection.state_folder, flash, connection.device.settle())

    try:
        yield
    except (HeartlockError, OSError) as error:
        if not isinstance(error, DeviceError):
            enter_standby()
        raise
    enter_standby()
