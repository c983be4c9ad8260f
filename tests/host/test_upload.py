"""The upload's decisions, against stand-ins for pyOCD's probe and chip."""

from unittest.mock import Mock

import pytest

from heartlock import builds
from heartlock.devices import upload


@pytest.fixture
def pyocd(monkeypatch):
    fake = Mock()
    fake.probes.return_value = [Mock(unique_id="683")]
    fake.target = fake.Session.return_value.target
    fake.target.is_locked.return_value = False
    fake.target.read32.return_value = 0xFFFFFFFF
    monkeypatch.setattr("pyocd.core.helpers.ConnectHelper.get_all_connected_probes", fake.probes)
    monkeypatch.setattr("pyocd.core.session.Session", fake.Session)
    monkeypatch.setattr("pyocd.flash.file_programmer.FileProgrammer", fake.FileProgrammer)
    return fake


@pytest.mark.parametrize(("library", "advice"), [(True, "Connect the DK"), (False, "J-Link")])
def test_no_probe(pyocd, monkeypatch, capsys, library, advice):
    pyocd.probes.return_value = []
    monkeypatch.setattr(upload, "_has_jlink_library", lambda: library)
    assert upload.main("upload", builds.image()) == 3
    assert advice in capsys.readouterr().err


@pytest.mark.parametrize("failure", [None, KeyError(0)])
def test_a_locked_chip_is_left_alone(pyocd, capsys, failure):
    pyocd.target.is_locked.return_value = True
    pyocd.Session.return_value.open.side_effect = failure
    assert upload.main("upload", builds.image()) == 3
    assert "pio run -t recover" in capsys.readouterr().err
    assert pyocd.Session.call_args.kwargs["options"]["auto_unlock"] is False
    pyocd.FileProgrammer.assert_not_called()


@pytest.mark.parametrize(("action", "erase"), [("upload", "sector"), ("recover", "chip")])
def test_only_recover_erases_the_chip_and_both_keep_it_unlocked(pyocd, action, erase):
    assert upload.main(action, builds.image()) == 0
    assert pyocd.FileProgrammer.call_args.kwargs == {"chip_erase": erase}
    assert pyocd.Session.call_args.kwargs["options"]["auto_unlock"] is (action == "recover")
    pyocd.target.write_uicr.assert_called_once_with(0x10001208, 0x5A)
