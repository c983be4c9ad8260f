"""Finds the firmware's builds and the shipped models, in a wheel or in a checkout."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock

from heartlock.errors import DeviceError

BOARD = "nrf52840_dk"
WEARABLE = "nrf52840_dk_wearable"
BASELINE = "baseline"
NATIVE = "native"

NO_CALLS_HOME = {
    "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "No",
    "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
}

_PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLE = _PACKAGE / "_bundle"
_CHECKOUT = _PACKAGE.parents[1]
_LIBRARY_SUFFIXES = {"win32": ".dll", "darwin": ".dylib"}
_BUILD_INPUTS = ("platformio.ini", "firmware/**/*.[ch]", "firmware/**/*.ld", "models/*/*.h")


def models_folder() -> Path:
    return (_BUNDLE if _BUNDLE.is_dir() else _CHECKOUT) / "models"


def image(environment: str = BOARD) -> Path:
    return _product(environment, "firmware.elf")


def native_library() -> Path:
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
    """In a checkout, running an old build would hide the change that someone is trying out."""
    if find_spec("platformio") is None:
        raise DeviceError(f"The {environment} firmware needs building. Run `make firmware`.")
    print(f"Building the {environment} firmware", file=sys.stderr, flush=True)
    command = [sys.executable, "-m", "platformio", "run", "--silent", "-e", environment]
    environ = os.environ | NO_CALLS_HOME
    result = subprocess.run(command, cwd=_CHECKOUT, env=environ, capture_output=True, check=False)
    if result.returncode != 0:
        raise DeviceError(f"The firmware does not build. `pio run -e {environment}` shows why.")
