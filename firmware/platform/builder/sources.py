"""The source files, include paths and compiler flags that every build of the firmware uses."""

import sys
from pathlib import Path

FIRMWARE = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(FIRMWARE / "core" / "integration"))

# The core's part is in its own folder, for the projects that take only that.
from core_build import CORE as CORE  # noqa: E402
from core_build import DSP_KERNELS as DSP_KERNELS  # noqa: E402
from core_build import HOST_FLAGS as HOST_FLAGS  # noqa: E402
from core_build import KERNEL_FLAGS as KERNEL_FLAGS  # noqa: E402
from core_build import NN_KERNELS as NN_KERNELS  # noqa: E402
from core_build import SECTION_FLAGS as SECTION_FLAGS  # noqa: E402
from core_build import Cmsis as Cmsis  # noqa: E402
from core_build import CmsisError as CmsisError  # noqa: E402
from core_build import core_sources as core_sources  # noqa: E402
from core_build import system_includes as system_includes  # noqa: E402
from downloads import DownloadError as DownloadError  # noqa: E402

COMMON_FLAGS = ["-std=c11", "-O2", "-g", *SECTION_FLAGS]
WARNING_FLAGS = [
    "-Wall",
    "-Wextra",
    "-Wconversion",
    "-Wshadow",
    "-Wstrict-prototypes",
    "-Wvla",
    "-Werror",
]

_RARELY_RUN = ("layer_checks.c", "model.c", "delineation.c")

# The app's files that run only for a request or a write to flash, where time matters little.
_BUILT_FOR_SIZE = (
    "commands/*",
    "security/*",
    "authentication/*",
    "log_rotation.c",
    "*store*",
    "storage/diary*",
    "kept_strips.c",
    "diary_write.c",
)

NATIVE = "native"

DRIVERS = FIRMWARE / "drivers"
APP = FIRMWARE / "app"
# In every build, which then adds either bench or wearable.
_APP_FOLDERS = ("", "link", "storage", "recording", "security", "commands")
OWN_INCLUDES = [CORE / "include", CORE, APP, DRIVERS]


def size_flags(file: Path) -> list[str]:
    """Flags that save flash: loops are unrolled only on the core's signal path."""
    if file.is_relative_to(APP) and any(file.match(pattern) for pattern in _BUILT_FOR_SIZE):
        return ["-Os"]
    is_rare = not file.is_relative_to(CORE) or file.name in _RARELY_RUN
    return ["-fno-unroll-loops"] if is_rare else []


def _c_files(folders: list[Path]) -> list[Path]:
    return [file for folder in folders for file in sorted(folder.glob("*.c"))]


def portable_sources(*, is_wearable: bool, authenticates: bool = True) -> list[Path]:
    """The C files of the core and the app. A wearable's cannot take samples from a host."""
    folders = [*_APP_FOLDERS, "wearable" if is_wearable else "bench"]
    folders += ["authentication"] if authenticates else []
    return core_sources() + _c_files([APP / name for name in folders])


def port_folders(port: str) -> list[Path]:
    """The chip's folder and then the shared Cortex-M one, or only the native port's."""
    return [
        FIRMWARE / "ports" / name for name in ([port] if port == NATIVE else [port, "cortex_m"])
    ]


def front_end_sources(port: str, front_end: str) -> list[Path]:
    """The chip's driver, its bus in this port, and what all drivers share."""
    bus = FIRMWARE / "ports" / port / "front_ends" / f"{front_end}_bus.c"
    return [DRIVERS / f"{front_end}.c", bus, DRIVERS / "front_end.c"]


def own_sources(
    port: str, front_end: str = "", *, stock_filters: bool = False, authenticates: bool = True
) -> list[Path]:
    """All of our C files for one build. An empty `front_end` makes it a bench build."""
    files = portable_sources(is_wearable=bool(front_end), authenticates=authenticates)
    files += _c_files(port_folders(port))
    if front_end:
        files += front_end_sources(port, front_end)
    if stock_filters:
        files.remove(CORE / "dsp" / "filter_bank.c")
        files.append(FIRMWARE / "baseline" / "stock_filter_bank.c")
    return files


def linker_script(port: str, stack_size: int) -> str:
    """The chip's memory map and the shared sections, with `stack_size` in bytes."""
    memory, shared = port_folders(port)
    parts = [(memory / "memory.ld").read_text(), (shared / "sections.ld").read_text()]
    return "".join([f"STACK_SIZE = {stack_size};\n", *parts])
