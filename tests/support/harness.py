"""Native and emulated devices for tests."""

import random
from dataclasses import dataclass

import numpy as np

from heartlock.devices.client import ProtocolClient
from heartlock.devices.wearable import Wearable
from heartlock.emulator.board import EmulatedBoard
from heartlock.link import messages
from heartlock.native import builds, flash_file
from heartlock.native.transport import NativeTransport
from heartlock.samples import RATE
from support.stm32f4.board import Nucleo

# Where each log lies in the stored bytes.
RHYTHMS, ANOMALIES, USER_STORE = slice(0, 0x40000), slice(0x40000, 0x50000), slice(0x50000, 0xA0000)


def entropy():
    """Seeded, so that every device hands out the same first recovery key."""
    source = random.Random(0)
    return lambda count: bytes(source.getrandbits(8) for _ in range(count))


KEY = entropy()(messages.KEY_SIZE)


def transport(kind, flash=None, models=b""):
    """Returns a "native" or "emu" transport, on an erased flash by default."""
    flash = flash_file.erased_flash() if flash is None else flash
    if kind == "native":
        return NativeTransport(flash, models, entropy())
    return EmulatedBoard(builds.image(), flash, models, entropy())


@dataclass
class Worn:
    """A wearable image on an emulated board, with the host's clients for it."""

    board: EmulatedBoard
    device: ProtocolClient
    wearable: Wearable

    @classmethod
    def on(cls, board):
        device = ProtocolClient(board, "wearable")
        return cls(board, device, Wearable(device, board.electrodes))

    def wear(self, samples, then=0):
        """Plays samples into the electrodes, then runs for `then` more seconds."""
        self.wearable.wait_for_sensor()
        self.board.electrodes.play(np.asarray(samples, np.int32))
        self.device.session.pause(len(samples) / RATE + then)


def wearable_board(flash=None, image=None):
    flash = flash_file.erased_flash() if flash is None else flash
    return EmulatedBoard(image or builds.image(builds.WEARABLE), flash, entropy=entropy())


def wearable_of(chip):
    """Returns an emulated "nrf52840" or "stm32f4" board with its wearable image."""
    return (
        wearable_board() if chip == "nrf52840" else Nucleo(builds.image("nucleo_f429zi_wearable"))
    )


def worn(flash=None, image=None):
    return Worn.on(wearable_board(flash, image))


def unlocked(kind="native", flash=None, models=b""):
    """Returns a client for a device that the recovery key has unlocked."""
    opened = device(kind, flash, models)
    opened.unlock(KEY)
    return opened


def copy_of(flash):
    copy = flash_file.erased_flash()
    copy[:], copy.diary[:] = flash[:], flash.diary[:]
    return copy


def device(kind="native", flash=None, models=b""):
    """Returns a client for a bench build, on an erased flash by default."""
    return ProtocolClient(transport(kind, flash, models), kind)


def enrolled_flash(kind, models, samples):
    """Returns the flash after an enrolment. Its template shows any change in model output."""
    flash = flash_file.erased_flash()
    assert device(kind, flash, models).enrol("wearer", samples).beats == 30
    return flash[:]


def monitor(samples, kind="native", **settings):
    """Returns every record of a monitoring job on a fresh device."""
    return list(device(kind).run(messages.Monitor(**settings), np.asarray(samples, np.int32)))


def only(kind, events):
    """Returns the events of one type."""
    return [event for event in events if isinstance(event, kind)]


def beat_times(samples, **settings):
    return np.array([beat.time for beat in only(messages.Beat, monitor(samples, **settings))])
