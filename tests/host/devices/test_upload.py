"""The upload's decisions, against stand-ins for pyOCD's probe and chip."""

import struct
from unittest.mock import Mock

import pytest

from heartlock.devices import kept_clock, upload
from heartlock.native import builds
from support import waveforms
from support.commands import host

OPTCR, OPTKEYR = 0x40023C14, 0x40023C08


@pytest.fixture
def pyocd(monkeypatch):
    fake = Mock()
    fake.probes.return_value = [Mock(unique_id="683")]
    fake.target = fake.Session.return_value.target
    fake.target.is_locked.return_value = False
    fake.target.read32.return_value = 0xFFFFFFFF
    fake.target.read_memory_block8.return_value = [0xA5] * 16
    monkeypatch.setattr("pyocd.core.helpers.ConnectHelper.get_all_connected_probes", fake.probes)
    monkeypatch.setattr("pyocd.core.session.Session", fake.Session)
    monkeypatch.setattr("pyocd.flash.file_programmer.FileProgrammer", fake.FileProgrammer)
    return fake


def run(action, port="nrf52840"):
    return upload.main(action, port, builds.image())


@pytest.mark.parametrize(
    ("port", "library", "advice"),
    [
        ("nrf52840", True, "Connect the DK"),
        ("nrf52840", False, "J-Link"),
        ("stm32f4", False, "Connect the Nucleo"),
    ],
)
def test_no_probe(pyocd, monkeypatch, capsys, port, library, advice):
    pyocd.probes.return_value = []
    monkeypatch.setattr(upload, "_has_jlink_library", lambda: library)
    assert run("upload", port) == 3
    assert advice in capsys.readouterr().err


@pytest.mark.parametrize("failure", [None, KeyError(0)])
def test_a_protected_nrf_is_left_alone(pyocd, capsys, failure):
    pyocd.target.is_locked.return_value = True
    pyocd.Session.return_value.open.side_effect = failure
    assert run("upload") == 3
    assert "pio run -t recover" in capsys.readouterr().err
    assert pyocd.Session.call_args.kwargs["options"]["auto_unlock"] is False
    pyocd.FileProgrammer.assert_not_called()


@pytest.mark.parametrize(
    ("action", "erase", "approtect"),
    [("upload", "sector", 0x5A), ("recover", "chip", 0x5A), ("protect", "sector", 0)],
)
def test_only_recover_erases_an_nrf_and_only_protect_shuts_it(pyocd, action, erase, approtect):
    assert run(action) == 0
    assert pyocd.FileProgrammer.call_args.kwargs["chip_erase"] == erase
    assert pyocd.Session.call_args.kwargs["options"]["auto_unlock"] is (action == "recover")
    pyocd.target.write_uicr.assert_called_with(0x10001208, approtect)


@pytest.mark.parametrize("port", ["nrf52840", "stm32f4"])
def test_the_old_firmware_is_halted_before_anything_is_programmed(pyocd, port):
    OptionBytes(pyocd.target, 0xAA)
    run("upload", port)
    calls = [name.rpartition(".")[2] for name, *_ in pyocd.mock_calls]
    assert calls[calls.index("program") - 1] == "reset_and_halt"


@pytest.mark.parametrize(("word", "written"), [(0xFFFFFFFF, [0x10001200, 0x10001204]), (18, [])])
def test_a_blank_uicr_gets_the_reset_buttons_pin(pyocd, word, written):
    pyocd.target.read32.return_value = word
    run("recover")
    writes = [call.args for call in pyocd.target.write_uicr.call_args_list]
    assert [address for address, value in writes if value == 18] == written


def test_the_nrfs_watchdog_is_fed_during_an_upload(pyocd):
    run("upload")
    pyocd.FileProgrammer.call_args.kwargs["progress"](0.5)
    pyocd.target.write32.assert_called_once_with(0x40010600, 0x6E524635)


def clock_record(clock_ms):
    return list(struct.pack("<Qq", clock_ms, ~clock_ms))


def test_the_clock_gains_the_time_that_an_upload_takes(pyocd, monkeypatch):
    monkeypatch.setattr(kept_clock, "time", Mock(monotonic=Mock(side_effect=[100, 107.5])))
    pyocd.target.read_memory_block8.return_value = clock_record(1_800_000_000_000)
    assert run("upload") == 0
    address = 0x2001FFF0  # an upload relies on every release having it in one place
    pyocd.target.read_memory_block8.assert_called_once_with(address, 16)
    calls = [name for name, *_ in pyocd.target.method_calls]
    assert calls.index("reset_and_halt") < calls.index("write_memory_block8") < calls.index("reset")
    pyocd.target.write_memory_block8.assert_called_with(address, clock_record(1_800_000_007_500))


@pytest.mark.parametrize("ram", [[0xA5] * 16, clock_record(0)])
def test_an_upload_does_not_set_a_clock_that_was_lost(pyocd, ram):
    pyocd.target.read_memory_block8.return_value = ram
    assert run("upload") == 0
    pyocd.target.write_memory_block8.assert_not_called()


@pytest.mark.parametrize(("action", "is_kept"), [("upload", True), ("recover", False)])
def test_an_upload_to_the_emulator_locks_it_and_keeps_its_clock(tmp_path, action, is_kept):
    device = ("--json", "--device", "emu", "--state", tmp_path / "state")
    record = waveforms.write_csv(tmp_path / "me.csv", waveforms.synthetic(waveforms.steady(45)))
    key = host("enroll", record, "--user", "me", *device).summary["recovery_key"]
    assert host("unlock", "--key", key, *device).summary["locked"] is False
    upload.upload_to_emulator(builds.image(), tmp_path / "state", action)
    info = host("info", *device).summary
    assert (info["clock"] is not None, info["lock"] == "reset") == (is_kept, is_kept)


class OptionBytes:
    def __init__(self, target, level):
        self.control = 0x0FFF00ED | level << 8
        self.programmed = []
        self._keys = []
        target.read32 = lambda address: self.control if address == OPTCR else 0
        target.write32 = self._write

    def _write(self, address, value):
        if address == OPTKEYR:
            self._keys.append(value)
            self.control &= ~(self._keys == [0x08192A3B, 0x4C5D6E7F])
        elif not self.control & 1:
            self.control = value & ~2
            self.programmed += [value & ~3] if value & 2 else []


@pytest.mark.parametrize(
    ("action", "level", "status", "programmed"),
    [
        ("upload", 0xAA, 0, []),
        ("upload", 0x55, 3, []),
        ("protect", 0xAA, 0, [0x0FFF55EC]),
        ("recover", 0x55, 0, [0x0FFFAAEC]),
    ],
)
def test_an_stm32s_read_protection_changes_only_when_asked(
    pyocd, action, level, status, programmed
):
    options = OptionBytes(pyocd.target, level)
    assert run(action, "stm32f4") == status
    assert options.programmed == programmed
    assert options.control & 1
    assert pyocd.FileProgrammer.called == (status == 0)
    assert pyocd.Session.call_args.kwargs["options"]["target_override"] == "stm32f429xi"
