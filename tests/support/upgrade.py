"""Flash images in each format. Never regenerate one: every later release must open it as it is.

Their users are synthetic, so they hold no real ECG. `make` below records how they were made.
"""

import lzma

import numpy as np

import diary_trial
import synthetic_rhythms as rhythms
from heartlock.devices import episodes
from heartlock.link import messages
from heartlock.link.messages import SHAPE_ANOMALY_KIND, EpisodeKind, LockState
from heartlock.native import flash_file
from support import harness, waveforms
from support.paths import CHECKOUT

FIXTURES = CHECKOUT / "tests" / "fixtures"
SETTINGS = messages.Settings(pause_ms=2500, lock_after_s=120)
KEY = bytes.fromhex("d862c2e36b0a42f7827c67ebc8d44df7")
CLOCK = 1_800_000_000
SUM_OF_SAMPLES = 4_124_447
USERS = {"first": 1, "zweite Person ü": 5}


def ecg_of(name, interval=200):
    return waveforms.synthetic(
        waveforms.steady(50, interval), waves=waveforms.synthetic_person(USERS[name]), hiss=5
    )


def released_flash(version=1):
    """From format 2 on, the diary's bytes follow the others."""
    flash = flash_file.erased_flash()
    stored = lzma.decompress((FIXTURES / f"flash-format-{version}.bin.xz").read_bytes())
    flash[:], diary = stored[: len(flash)], stored[len(flash) :]
    flash.diary[: len(diary)] = diary
    return flash


def check_opens_whole(device, verify):
    info = device.settle()
    assert [user.name for user in info.users] == list(USERS)
    assert (info.settings, info.lock.failed_attempts) == (SETTINGS, 2)
    assert info.lock.state == LockState.RESET
    for name in USERS:
        assert verify(ecg_of(name, interval=190)).name == name

    device.unlock(KEY)
    listing = episodes.list_episodes(device)
    stored = listing.episodes[:8]
    assert [each.kind for each in stored] == [EpisodeKind.PAUSE] * 2 + [SHAPE_ANOMALY_KIND] * 6
    assert listing.dropped["shape_anomaly"] >= 2
    assert stored[0].length == 1000
    assert round(stored[0].clock_ms / 1000) == CLOCK + 16
    strips = [episodes.read_strip(device, each) for each in stored]
    assert sum(np.abs(strip.samples).sum() for strip in strips) == SUM_OF_SAMPLES
    assert "".join(chr(beat.label) for beat in strips[2].beats).count("V") == 1


def make():
    """Format 1 was made without the last stream."""
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    for name in USERS:
        device.enrol(name, ecg_of(name))
        device.unlock(harness.KEY)
    device.configure(SETTINGS)
    device.set_clock(CLOCK)
    for samples in (waveforms.with_pauses(2), waveforms.with_odd_beats(8)):
        list(device.run(messages.Monitor(), samples))
    calm = rhythms.render(rhythms.regular(40))
    pieces = [calm, None, rhythms.ventricular_fibrillation(20), calm, rhythms.steady(150, 400)]
    for _ in range(2):
        device.request(messages.Verify(""))
    device.request(messages.Monitor())
    diary_trial.feed(device, [*pieces[:-1], pieces[-1][:-2000]])  # and then the power fails
    with (FIXTURES / "flash-format-2.bin.xz").open("xb") as file:
        file.write(lzma.compress(flash[:] + flash.diary[:]))


if __name__ == "__main__":
    make()
