"""The board of docs/porting.md, built from that page, and the checks on a board's file."""

import json

import pytest

import board_file
from heartlock.devices import episodes, upload
from heartlock.link.messages import EpisodeKind
from heartlock.native import builds, flash_file
from heartlock.native.image import Image
from support import harness, waveforms
from support.chips import levels
from support.commands import host
from support.docs import code_block
from support.image_variants import built_with, folder_of

PATCH = code_block("porting.md", "json")


@pytest.fixture(scope="module")
def patch():
    boards = folder_of("patch") / "boards"
    boards.mkdir(exist_ok=True)
    (boards / "patch.json").write_text(PATCH)
    return built_with("patch", "patch", code_block("porting.md", "ini"))


@pytest.mark.thorough
@pytest.mark.xdist_group("patch")
class TestThePatch:
    def test_it_records_and_sounds_its_alarm_on_its_own_pins(self, patch):
        worn, samples = harness.worn(image=patch), waveforms.with_pauses(1)
        worn.wear(samples)
        assert worn.device.info().device.board == "patch"
        (pause,) = episodes.list_episodes(worn.device).episodes
        assert (pause.kind, pause.length) == (EpisodeKind.PAUSE, 1000)
        assert worn.board.gpio.output(24) is False

        worn.wear(waveforms.with_flutter()[: waveforms.seconds(35)])
        assert any(levels(worn.board, lambda: worn.board.gpio.output(24), 2, step=0.05))
        assert worn.board.clock.values["DCDCEN"] == 0
        assert worn.board.seconds_on()["calibration"] > 0

    def test_it_leaves_authentication_out(self, patch):
        without, whole = Image.read(patch), Image.read(builds.wearable_image("max30003"))
        assert not [name for name in without.symbols if name.startswith(("hl_auth_", "hl_watch_"))]
        assert len(whole.flash) - len(without.flash) > 60_000

    def test_its_lock_opens_by_key_alone(self, patch, tmp_path, regular_file):
        upload.upload_to_emulator(patch, tmp_path, "upload")
        device = ("--state", tmp_path)
        assert "no key yet" in host("info", *device).out
        refusal = host("enroll", regular_file, "--user", "me", *device)
        assert (refusal.status, "without authentication" in refusal.err) == (2, True)

        key = host("users", "--new-key", "--json", *device).summary["recovery_key"]
        refusal = host("episodes", *device)
        assert (refusal.status, "unlock --key" in refusal.err) == (1, True)
        assert host("unlock", "--key", key, *device).status == 0
        assert host("episodes", *device).status == 0
        assert host("erase", "--yes", *device).status == 0
        assert host("info", "--json", *device).summary["locked"] is False

    def test_it_does_not_open_or_lose_the_users_of_other_firmware(self, patch, regular):
        flash = flash_file.erased_flash()
        harness.device(flash=flash).enrol("wearer", regular)
        worn = harness.worn(flash, patch)
        assert worn.device.settle().lock.is_locked
        worn.device.unlock(harness.KEY)
        worn.wear(waveforms.with_pauses(1))
        assert (
            harness.worn(flash).wearable.verify(regular[waveforms.seconds(180) :]).name == "wearer"
        )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"P0.24"', '"P0.20"', "P0.20 is given to both uart_tx and buzzer"),
        ('"P0.24"', '"P2.00"', "no such pin"),
        ('"buzzer"', '"buzer"', "not 'buzer'"),
        ('"buzzer"', '"reset_button"', "only on P0.18"),
        ('"uart_rx": "P0.22",', "", "has no uart_rx"),
        ('"ldo"', '"smps"', "dcdc or ldo"),
        ("1800", "1.8", "from 1700 to 3600"),
        ('"max30003"', '"ad8232"', "must be ad8232, not 'max30003'"),
        ('"pins": {', '"profiler": 6, "pins": {', "not laid out"),
    ],
)
def test_a_mistake_in_a_boards_file_is_named(old, new, words):
    section = json.loads(PATCH.replace(old, new))["heartlock"]
    with pytest.raises(board_file.BoardError, match=words):
        board_file.read("patch", "nrf52840", section, "max30003")


def test_pins_may_be_typed_in_other_ways():
    def constants(text):
        return board_file.read("patch", "nrf52840", json.loads(text)["heartlock"], "max30003")

    assert constants(PATCH.replace("P0.02", " p0.2").replace("ldo", "LDO")) == constants(PATCH)
