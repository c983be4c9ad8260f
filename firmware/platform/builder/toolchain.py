"""The compilers: clang from the `ziglang` package or, for a board, the system's Arm GCC."""

import importlib.util
import platform
import shutil
import sys
from dataclasses import dataclass, field
from pathlib import Path

from sources import HOST_FLAGS, system_includes

# The oldest glibc that the native library loads on.
GLIBC_VERSION = "2.17"

# No floating point is used, so the FPU stays off.
_CORTEX_M4_FLAGS = ["-fomit-frame-pointer", "-fno-stack-protector", "-fno-unwind-tables"]
_CORTEX_M4_FLAGS += ["-munaligned-access", "-DARM_MATH_LOOPUNROLL"]

# Without the last two, clang calls memcpy for each pair of samples that CMSIS loads.
_CLANG_FLAGS = ["-target", "thumb-freestanding-eabi", "-mcpu=cortex_m4", "-fhosted", "-fbuiltin"]
_GCC_FLAGS = ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=soft"]


class ToolchainError(Exception):
    """The chosen compiler is unknown or not installed."""


@dataclass(frozen=True)
class Toolchain:
    """A compiler and its flags. `compiler` and `to_hex` are commands, quoted for a shell."""

    compiler: str
    to_hex: str
    flags: list[str]
    link_flags: list[str] = field(default_factory=list)


def _zig_folder() -> Path:
    package = importlib.util.find_spec("ziglang")
    if package is None or package.origin is None:
        raise ToolchainError(
            "The compiler is not installed beside PlatformIO. "
            "Run `make setup`, then use .venv/bin/pio."
        )
    return Path(package.origin).parent


def _clang(flags: list[str]) -> Toolchain:
    zig = _zig_folder() / ("zig.exe" if sys.platform == "win32" else "zig")
    return Toolchain(f'"{zig}" cc', f'"{zig}" objcopy -O hex', flags)


def _gcc() -> Toolchain:
    compiler, objcopy = (shutil.which(f"arm-none-eabi-{tool}") for tool in ("gcc", "objcopy"))
    if compiler is None or objcopy is None:
        raise ToolchainError(
            "custom_compiler is gcc, but arm-none-eabi-gcc is not on the PATH. "
            "On Debian, install gcc-arm-none-eabi and libnewlib-arm-none-eabi."
        )
    flags = _GCC_FLAGS + _CORTEX_M4_FLAGS
    link_flags = ["-nostartfiles", "-Wl,--fatal-warnings"]
    return Toolchain(f'"{compiler}"', f'"{objcopy}" -O ihex', flags, link_flags)


def for_cortex_m4(name: str) -> Toolchain:
    """The cross compiler that `custom_compiler` names: clang or gcc."""
    if name == "gcc":
        return _gcc()
    if name != "clang":
        raise ToolchainError(f"custom_compiler must be clang or gcc, not {name!r}.")
    # Zig has no C library for bare metal, so musl's headers are used; none of its code is linked.
    headers = _zig_folder() / "lib" / "libc" / "include"
    musl = system_includes([headers / "arm-linux-musl", headers / "generic-musl"])
    return _clang(_CLANG_FLAGS + _CORTEX_M4_FLAGS + musl)


def for_host() -> Toolchain:
    """Clang for this computer's baseline CPU, because the library is shipped in wheels."""
    flags = [*HOST_FLAGS, "-fPIC", "-mcpu=baseline"]
    if platform.libc_ver()[0] == "glibc":
        flags += ["-target", f"{platform.machine()}-linux-gnu.{GLIBC_VERSION}"]
    return _clang(flags)
