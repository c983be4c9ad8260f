"""Finds the firmware's builds and the shipped models, in a wheel or in a checkout."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock

from heartlock.errors import DeviceError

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
_BUILD_INPUTS = ("platformio.ini", "firmware/**/*.[ch]", "firmware/**/*.ld", "models/*/*.h")


def models_folder() -> Path:
    """Returns the folder that holds the shipped models."""
    return (_BUNDLE if _BUNDLE.is_dir() else _CHECKOUT) / "models"


def image(environment: str = BOARD) -> Path:
    """Returns the path of an environment's ELF image. In a checkout, builds it if out of date."""
    return _product(environment, "firmware.elf")


def native_library() -> Path:
    """Returns the path of the shared library. In a checkout, builds it if out of date."""
    return _product(NATIVE, "libheartlock" + _LIBRARY_SUFFIXES.get(sys.platform, ".so"))


def _product(environment: str, name: str) -> Path:
    if _BUNDLE.is_dir():
        return _BUNDLE / environment / name
    path = _CHECKOUT / ".pio" / "build" / environment / name
    if _is_stale(path):
        (_CHECKOUT / ".pio").mkdir(exist_ok=True)
        with FileLock(_CHECKOUT / ".pio" / "build.lock"):
            if _is_stale(path):
                _build(environment)
                path.touch()  # SCons leaves it alone when the sources changed only in date
    return path


def _is_stale(product: Path) -> bool:
    inputs = (file for pattern in _BUILD_INPUTS for file in _CHECKOUT.glob(pattern))
    return not product.exists() or any(
        file.stat().st_mtime > product.stat().st_mtime for file in inputs
    )


def _build(environment: str) -> None:
    """Runs PlatformIO, so that an old build never hides a change to the sources."""
    if find_spec("platformio") is None:
        raise DeviceError(f"The {environment} firmware needs building. Run `make firmware`.")
    print(f"Building the {environment} firmware", file=sys.stderr, flush=True)
    command = [sys.executable, "-m", "platformio", "run", "--silent", "-e", environment]
    environ = os.environ | NO_TELEMETRY
    result = subprocess.run(command, cwd=_CHECKOUT, env=environ, capture_output=True, check=False)
    if result.returncode != 0:
        raise DeviceError(f"The firmware does not build. `pio run -e {environment}` shows why.")
