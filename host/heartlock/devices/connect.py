"""Opens the device that the user's options name."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from heartlock import builds
from heartlock.devices import board, state
from heartlock.devices.device import Device
from heartlock.devices.emulator.board import EmulatedBoard
from heartlock.devices.native import NativeTransport
from heartlock.errors import DeviceError, InputError
from heartlock.model import blob, folder

EMU = "emu"
NATIVE = "native"


@dataclass(frozen=True)
class Connection:
    device: Device
    description: str
    state_folder: Path | None = None


@contextmanager
def connect(
    name: str | None = None,
    state_folder: Path | None = None,
    models: Sequence[str] = (),
    *,
    fresh: bool = False,
) -> Iterator[Connection]:
    """With no state folder, `fresh` gives an erased device instead of the user's own."""
    name = name or board.find_board() or EMU
    if name not in (EMU, NATIVE):
        if state_folder or models:
            raise InputError(f"--state and --model are for emu and native, not a board ({name}).")
        with closing(board.SerialTransport(name)) as transport:
            yield Connection(Device(transport, name), "a board")
        return

    blobs = folder.load_all(models)
    if state_folder is None and not fresh:
        state_folder = state.default_folder()
    with state.open_vault(state_folder) as vault:
        if name == NATIVE:
            device = Device(NativeTransport(vault, b"".join(blobs)), name)
            description = "the firmware, compiled for this computer"
        else:
            image, description = _emulator_image(state_folder)
            device = Device(EmulatedBoard(image, vault, b"".join(blobs)), name)
        in_use = {model.hash for model in device.info().models}
        if any(blob.hash_of(data) not in in_use for data in blobs):
            raise DeviceError(f"{name} did not take the model. Upload newer firmware to it.")
        yield Connection(device, description, state_folder)


def _emulator_image(state_folder: Path | None) -> tuple[Path, str]:
    if state_folder and (uploaded := state_folder / state.UPLOADED_IMAGE_FILE).exists():
        return uploaded, "an emulated nRF52840 DK, with the image last uploaded to it"
    return builds.image(), "an emulated nRF52840 DK"
