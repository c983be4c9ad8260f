"""`pio`, run as a user would, in a copy of the project."""

import os
import shutil
import subprocess
import sys

import pytest

from heartlock.native import builds, model_folders
from heartlock.native.image import Image
from support.commands import host
from support.paths import CHECKOUT

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("platformio")]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("a project")
    for name in ("firmware", "models"):
        shutil.copytree(CHECKOUT / name, project / name)
    shutil.copy(CHECKOUT / "platformio.ini", project)
    (project / ".pio").mkdir()
    (project / ".pio" / "downloads").symlink_to(CHECKOUT / ".pio" / "downloads")
    return project


def pio(project, *arguments, **variables):
    environment = os.environ | builds.NO_TELEMETRY | {"XDG_DATA_HOME": str(project)} | variables
    command = [sys.executable, "-m", "platformio", "run", *arguments]
    return subprocess.run(
        command, cwd=project, env=environment, capture_output=True, text=True, check=False
    )


def test_an_upload_to_a_probe_that_is_not_there_says_what_to_do(project):
    result = pio(project, "-t", "upload", "--upload-port", "no such probe; echo $HOME")
    assert result.returncode != 0
    assert "No debug probe found" in result.stderr
    assert "echo $HOME" in result.stderr
    assert "Traceback" not in result.stderr
    assert [path.name for path in (project / ".pio/core/packages").iterdir()] == ["tool-scons"]


def test_the_model_that_platformio_ini_names_is_built_in(project):
    shutil.copytree(project / "models" / "block-sparse", project / "my model")
    settings = (project / "platformio.ini").read_text(encoding="utf-8")
    (project / "mine.ini").write_text(settings.replace("models/default", "my model"), "utf-8")
    assert pio(project, "--project-conf", "mine.ini").returncode == 0
    image = Image.read(project / ".pio" / "build" / "nrf52840_dk" / "firmware.elf")
    assert model_folders.load("block-sparse") in image.built_in_models()
    assert model_folders.load("default") not in image.flash


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("= ads1292r", "= max30001", "ads1292r or ad8232 or max30003"),
        ("= clang", "= icc", "clang or gcc"),
        ("= clang", "= clang\ncustom_cmsis_nn_dir = models", "Versions 6 and 7"),
    ],
)
def test_a_wrong_option_is_named(project, old, new, words):
    settings = (project / "platformio.ini").read_text(encoding="utf-8")
    (project / "wrong.ini").write_text(settings.replace(old, new), "utf-8")
    result = pio(project, "--project-conf", "wrong.ini", "-e", "nrf52840_dk_wearable")
    assert (result.returncode, words in result.stderr) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's data folder by XDG_DATA_HOME")
def test_an_upload_to_the_emulator_keeps_users_and_a_recovery_does_not(project, regular_file):
    device = ("--state", project / "heartlock" / "state")
    assert host("enroll", regular_file, "--user", "wearer", *device).status == 0

    byte_by_byte = {"PLATFORMIO_BUILD_FLAGS": "-DHL_UART_DMA_LENGTH=1"}
    assert pio(project, "-t", "upload", "--upload-port", "emu", **byte_by_byte).returncode == 0
    result = host("verify", regular_file, "--start", 180, *device)
    assert (result.status, "image last uploaded" in result.out) == (0, True)

    assert pio(project, "-t", "recover", "--upload-port", "emu").returncode == 0
    assert host("info", "--json", *device).summary["users"] == []
