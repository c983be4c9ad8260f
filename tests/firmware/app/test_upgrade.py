import numpy as np
import pytest

import synthetic_rhythms as rhythms
from heartlock.devices import episodes
from heartlock.devices.diary import read_diary
from heartlock.link import messages
from heartlock.native import flash_file, model_folders
from support import harness, waveforms
from support.upgrade import CLOCK, check_opens_whole, released_flash


@pytest.mark.parametrize(
    ("kind", "model"), [("native", "default"), ("native", "block-sparse"), ("emu", "lasso")]
)
def test_flash_of_format_1_opens_whole_and_its_users_match(kind, model):
    device = harness.device(kind, released_flash(), model_folders.load(model))
    check_opens_whole(device, device.verify)


def test_flash_of_format_2_opens_whole_with_its_diary():
    device = harness.device(flash=released_flash(2))
    check_opens_whole(device, device.verify)
    diary = read_diary(device)
    assert [(each.kind, each.seconds, each.strip.number) for each in diary.episodes] == [
        ("pause", 4, 1),
        ("pause", 4, 2),
        ("ventricular_run", 2.14, 10),
        ("vf", 20.636, 11),
        ("tachycardia", 214.4, 12),
    ]
    assert diary.totals["tachycardia"].most_extreme.ending == "interrupted"
    assert (diary.totals["pause"].count, diary.totals["pause"].seconds) == (2, 8)
    assert [(each.seconds, each.heart_rate, each.classes["V"]) for each in diary.trend] == [
        (52, 65.25, 0),
        (201, 75, 8),
        (300, 130.5, 5),
    ]
    assert [(each.clock - CLOCK, each.strip.number) for each in diary.presses] == [(32, 9)]
    assert [each.time for each in diary.breaks] == [52, 253]


def versions_in(flash):
    headers = (flash[at : at + 6] for at in range(0, len(flash), 0x4000))
    return {header[4] for header in headers if header.startswith(b"HLLG")}


def parts_of_the_diary(flash):
    """The parts that hold anything. `earlier` is the strips from before there was a diary."""
    return [name for name, part in vars(read_diary(harness.unlocked(flash=flash))).items() if part]


def test_the_upgrade_shows_the_new_version_and_touches_no_strip():
    flash = released_flash()
    assert parts_of_the_diary(flash) == ["earlier"]
    assert versions_in(flash) == {1, 2}
    assert flash[: harness.USER_STORE.start] == released_flash()[: harness.USER_STORE.start]


def test_a_diary_is_never_the_only_sign_of_the_new_version():
    flash = flash_file.erased_flash()
    list(harness.device(flash=flash).run(messages.Monitor(), waveforms.synthetic([100, 300])))
    assert (versions_in(flash.diary), versions_in(flash)) == ({2}, {2})


def test_a_released_strip_is_kept_while_it_is_the_worst():
    flash = released_flash()
    for _ in range(20):
        pauses = np.tile(rhythms.render([*rhythms.regular(20), (900, rhythms.NORMAL)]), 4)
        list(harness.device(flash=flash).run(messages.Monitor(), pauses))
    listing = episodes.list_episodes(harness.unlocked(flash=flash))
    assert [(each.number, each.length) for each in listing.episodes[:2]] == [(1, 1000), (2, 1000)]
    assert listing.overwritten > 20


def test_a_diary_that_an_erase_by_earlier_firmware_missed_is_destroyed():
    flash = released_flash()
    flash.diary[:] = released_flash(2).diary[:]
    assert parts_of_the_diary(flash) == ["earlier"]
    assert len(flash.diary[:].replace(flash_file.ERASED, b"")) <= 80  # two segments' headers


def test_a_released_state_folder_opens_whole(tmp_path):
    (tmp_path / flash_file.FLASH_FILE).write_bytes(released_flash()[:])
    with flash_file.open_flash(tmp_path) as flash:
        device = harness.device(flash=flash)
        check_opens_whole(device, device.verify)
