import os
import shutil
import subprocess
from pathlib import Path

import pytest

from firmware.micropython.interpreters import CortexM4, Unix
from support.paths import CHECKOUT


def needed(variable, what):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name {what}")
    return Path(os.environ[variable]).resolve()


def need_programs(*programs):
    for program in programs:
        if shutil.which(program) is None:
            pytest.skip(f"this needs {program}")


def built(architecture, tree, folder):
    command = ["make", "--old-file=setup", "micropython", f"MPY_DIR={tree}", f"MPY_OUT={folder}"]
    subprocess.run([*command, f"MPY_ARCH={architecture}"], cwd=CHECKOUT, check=True)
    return folder / architecture / "heartlock.mpy"


@pytest.fixture(scope="session")
def tree():
    return needed("MPY_DIR", "MicroPython's source tree")


@pytest.fixture(scope="session")
def unix(tree, tmp_path_factory):
    program = needed("HEARTLOCK_MICROPYTHON", "MicroPython's unix port")
    need_programs("x86_64-linux-gnu-gcc")
    folder = tmp_path_factory.mktemp("unix")
    return Unix(folder, built("x64", tree, folder), program)


@pytest.fixture(scope="session")
def cortex_m4(tree, tmp_path_factory):
    need_programs("arm-none-eabi-gcc", "qemu-system-arm")
    folder = tmp_path_factory.mktemp("cortex-m4")
    return CortexM4(folder, built("armv7emsp", tree, folder), tree)


@pytest.fixture(params=["unix", "cortex_m4"])
def micropython(request):
    return request.getfixturevalue(request.param)
