"""The chip's serial number, from its registers to the exported files."""

import re

import edfio
import pytest
import wfdb

from heartlock.devices.client import ProtocolClient
from heartlock.link import messages
from heartlock.native import builds, serial_number
from support import waveforms
from support.commands import host
from support.stm32f4.board import Nucleo


def serial_of(device, folder):
    return host("info", "--json", "--device", device, "--state", folder).summary["serial"]


def test_a_state_folder_has_one_of_its_own_on_every_device(tmp_path):
    serial = serial_of("native", tmp_path / "a")
    assert re.fullmatch("[0-9A-F]{16}", serial)
    assert (tmp_path / "a" / serial_number.FILE).read_text() == f"{serial}\n"
    assert host("erase", "--yes", "--device", "native", "--state", tmp_path / "a").status == 0
    assert serial_of("emu", tmp_path / "a") == serial != serial_of("native", tmp_path / "b")
    shown = host("info", "--device", "native", "--state", tmp_path / "a").out
    assert f"Serial number: {serial}\n" in shown


def test_a_damaged_file_is_named_and_left_alone(tmp_path):
    (tmp_path / serial_number.FILE).write_bytes(b"\xff12")
    result = host("info", "--device", "native", "--state", tmp_path)
    assert (result.status, serial_number.FILE in result.err) == (2, True)
    assert (tmp_path / serial_number.FILE).read_bytes() == b"\xff12"


def test_released_firmware_has_none():
    assert messages.Device.unpack(b"\x01" * 37).serial is None


@pytest.mark.thorough
def test_the_nucleo_gives_all_96_bits():
    board = Nucleo(builds.image("nucleo_f429zi"), serial=0x00360021_3137510A_39383538)
    assert ProtocolClient(board, "nucleo").serial == "003600213137510A39383538"


def test_exports_carry_it(tmp_path):
    device = ("--json", "--device", "native", "--state", tmp_path / "state")
    host("stream-ecg", waveforms.write_csv(tmp_path / "p.csv", waveforms.with_pauses(1)), *device)
    files = host("episodes", "--export", tmp_path, *device).events("episode")[0]["files"]
    serial = serial_of("native", tmp_path / "state")
    assert f"Device serial number: {serial}" in wfdb.rdheader(files[0][:-4]).comments
    assert edfio.read_edf(files[-1]).recording.additional == (f"serial={serial}",)
