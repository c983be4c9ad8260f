"""Finds the firmware's builds and the shipped models, in a wheel or in a checkout."""

import os
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock

from heartlock.errors import DeviceError
from heartlock.native.build_inputs import is_stale

# Environments in platformio.ini.
BOARD = "nrf52840_dk"
WEARABLE = "nrf52840_dk_wearable"
BASELINE = "baseline"
NATIVE = "native"

# Environment variables that turn off PlatformIO's telemetry and update checks.
NO_TELEMETRY = {
    "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "No",
    "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
}

_PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLE = _PACKAGE / "_bundle"
_CHECKOUT = _PACKAGE.parents[1]
_LIBRARY_SUFFIXES = {"win32": ".dll", "darwin": ".dylib"}


def models_folder() -> Path:
    """Returns the folder that holds the shipped models."""
    return (_BUNDLE if _BUNDLE.is_dir() else _CHECKOUT) / "models"


def image(environment: str = BOARD) -> Path:
    """Returns the path of an environment's ELF image. In a checkout, builds it if out of date."""
    return _product(environment, "firmware.elf")


def wearable_image(front_end: str) -> Path:
    """Returns the path of the DK's wearable image for this front end."""
    return image(f"{BOARD}_{front_end}")


def native_library() -> Path:
    """Returns the path of the shared library. In a checkout, builds it if out of date."""
    return _product(NATIVE, "libheartlock" + _LIBRARY_SUFFIXES.get(sys.platform, ".so"))


def _product(environment: str, name: str) -> Path:
    if _BUNDLE.is_dir():
        return _BUNDLE / environment / name
    path = _CHECKOUT / ".pio" / "build" / environment / name
    if is_stale(path, _CHECKOUT):
        (_CHECKOUT / ".pio").mkdir(exist_ok=True)
        with FileLock(_CHECKOUT / ".pio" / "build.lock"):
            if is_stale(path, _CHECKOUT):
                started = time.time_ns()
                _build(environment)
                # SCons leaves an unchanged product's date alone. Using the start of the build
                # makes a file that was edited meanwhile count as newer.
                os.utime(path, ns=(started, started))
    return path


def _build(environment: str) -> None:
    """Runs PlatformIO, so that an old build never hides a change to the sources."""
    if find_spec("platformio") is None:
        raise DeviceError(f"The {environment} firmware needs building. Run `make firmware`.")
    print(f"Building the {environment} firmware", file=sys.stderr, flush=True)
    command = [sys.executable, "-m", "platformio", "run", "--silent", "-e", environment]
    # A new __pycache__ beside the builder's scripts would look like an edit during the build.
    environ = os.environ | NO_TELEMETRY | {"PYTHONDONTWRITEBYTECODE": "1"}
    result = subprocess.run(command, cwd=_CHECKOUT, env=environ, capture_output=True, check=False)
    if result.returncode != 0:
        raise DeviceError(f"The firmware does not build. `pio run -e {environment}` shows why.")
