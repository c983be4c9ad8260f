"""In a checkout, every change to a build's inputs must cause a rebuild."""

import os
import time

import pytest

from heartlock.native import build_inputs, builds
from support.paths import CHECKOUT

SETTINGS = """
[env]
custom_af_model = my models/af ; outside models/
custom_cmsis_nn_dir = cmsis
"""
INPUTS = [
    "platformio.ini",
    "firmware/core/dsp/fir.c",
    "firmware/core/dsp/fir.h",
    "firmware/ports/nrf52840/memory.ld",
    "firmware/platform/builder/sources.py",
    "firmware/platform/boards/nrf52840_dk.json",
    "firmware/platform/platform.json",
    "firmware/platform/platform.py",
    "my models/af/af_model.h",
    "cmsis/Source/kernel.c",
]
NOT_INPUTS = [
    "README.md",
    "my models/af/card.md",
    "firmware/platform/builder/__pycache__/sources.pyc",
    "cmsis/.git/index",
]


def wait_for_a_later_date(folder):
    """File systems take their dates from a coarse clock."""
    now, probe = time.time_ns(), folder / "probe"
    probe.touch()
    while probe.stat().st_mtime_ns <= now:
        time.sleep(0.001)
        probe.touch()


class Checkout:
    """A checkout whose build only writes an empty image."""

    def __init__(self, root):
        self.root = root
        self.during_build = lambda: None
        self._builds = 0
        for name in INPUTS + NOT_INPUTS:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            self.edit(name)
        (root / "platformio.ini").write_text(SETTINGS)

    def edit(self, name, text="\n"):
        with (self.root / name).open("a") as file:
            file.write(text)

    def build(self, environment):
        self._builds += 1
        wait_for_a_later_date(self.root)
        self.during_build()
        image = self.root / ".pio" / "build" / environment / "firmware.elf"
        image.parent.mkdir(parents=True, exist_ok=True)
        image.touch()

    def rebuilds(self):
        before = self._builds
        builds.image()
        return self._builds > before


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    checkout = Checkout(tmp_path)
    monkeypatch.setattr(builds, "_CHECKOUT", tmp_path)
    monkeypatch.setattr(builds, "_BUNDLE", tmp_path / "no bundle")
    monkeypatch.setattr(builds, "_build", checkout.build)
    assert checkout.rebuilds()
    assert not checkout.rebuilds()
    return checkout


@pytest.mark.parametrize("name", INPUTS)
def test_an_edited_input_causes_one_rebuild(checkout, name):
    checkout.edit(name)
    assert checkout.rebuilds()
    assert not checkout.rebuilds()


@pytest.mark.parametrize("name", INPUTS)
def test_a_deleted_input_causes_a_rebuild(checkout, name):
    (checkout.root / name).unlink()
    assert checkout.rebuilds()


@pytest.mark.parametrize("name", NOT_INPUTS)
def test_other_files_cause_no_rebuild(checkout, name):
    checkout.edit(name)
    assert not checkout.rebuilds()


@pytest.mark.skipif(os.name == "nt", reason="Windows reports no inode change time")
def test_a_source_restored_with_an_old_date_causes_a_rebuild(checkout):
    checkout.edit("firmware/core/dsp/fir.c")
    os.utime(checkout.root / "firmware/core/dsp/fir.c", (0, 0))
    assert checkout.rebuilds()


def test_an_edit_during_a_build_causes_another(checkout):
    checkout.edit("firmware/core/dsp/fir.h")
    checkout.during_build = lambda: checkout.edit("firmware/core/dsp/fir.c")
    assert checkout.rebuilds()
    assert checkout.rebuilds()


@pytest.mark.parametrize(
    "setting",
    [
        "extra_configs = more.ini",
        "build_flags = ${sysenv.FLAGS}",
        "build_flags =\n  -DA\n  -Imine",
        "build_flags = -include mine.h",
        "build_flags = !python flags.py",
    ],
)
def test_platformio_always_runs_if_only_it_can_find_the_inputs(checkout, setting):
    checkout.edit("platformio.ini", setting)
    assert checkout.rebuilds()
    assert checkout.rebuilds()


def test_the_real_checkout_can_be_up_to_date(tmp_path):
    product = tmp_path / "firmware.elf"
    product.touch()
    assert not build_inputs.is_stale(product, CHECKOUT)
