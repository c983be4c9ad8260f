"""The compiler: clang, from the `ziglang` package."""

import importlib.util
import platform
import sys
from pathlib import Path

from sources import CORTEX_M4_FLAGS, HOST_FLAGS, system_includes

# The oldest glibc that the native library loads on.
GLIBC_VERSION = "2.17"


class ToolchainError(Exception):
    pass


def _zig_folder() -> Path:
    package = importlib.util.find_spec("ziglang")
    if package is None or package.origin is None:
        raise ToolchainError(
            "The compiler is not installed beside PlatformIO. "
            "Run `make setup`, then use .venv/bin/pio."
        )
    return Path(package.origin).parent


def zig() -> Path:
    return _zig_folder() / ("zig.exe" if sys.platform == "win32" else "zig")


def cortex_m4_flags() -> list[str]:
    """Zig has no C library for bare metal, so musl lends its headers; nothing of it is linked."""
    headers = _zig_folder() / "lib" / "libc" / "include"
    return CORTEX_M4_FLAGS + system_includes([headers / "arm-linux-musl", headers / "generic-musl"])


def host_flags() -> list[str]:
    """For any computer of this kind, not just this one, because the library goes into wheels."""
    flags = [*HOST_FLAGS, "-fPIC", "-mcpu=baseline"]
    if platform.libc_ver()[0] == "glibc":
        flags += ["-target", f"{platform.machine()}-linux-gnu.{GLIBC_VERSION}"]
    return flags
