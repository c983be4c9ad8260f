"""The SCons script behind library.json, which adds the core to another PlatformIO project."""

import inspect
import sys
from pathlib import Path
from typing import Any

from SCons.Script import Import

Import("env")
library: Any = globals()["env"]

# SCons does not set __file__.
sys.path.insert(0, str(Path(inspect.getfile(lambda: None)).resolve().parent))

import core_build  # noqa: E402
from downloads import DownloadError  # noqa: E402


def add_kernels(cmsis: core_build.Cmsis) -> None:
    """Builds the CMSIS kernels, which lie outside the library's folder, into the program."""
    build = Path(library.subst("$BUILD_DIR")) / "heartlock-cmsis"
    for file in cmsis.sources():
        kernel = library.Clone()
        kernel.Append(CCFLAGS=core_build.KERNEL_FLAGS.get(file.name, []))
        kernel.BuildSources(str(build / file.stem), str(file.parent), [f"+<{file.name}>"])


def main() -> None:
    """Sets the library's sources and flags, and shows the shipped models to the project."""
    cache = core_build.shared_cache(Path(library.subst("$PROJECT_WORKSPACE_DIR")) / "downloads")
    cmsis = core_build.Cmsis.fetch(cache)
    is_arm = "arm-" in library.subst("$CC")
    library.Append(
        CCFLAGS=cmsis.include_flags() + core_build.SECTION_FLAGS,
        CFLAGS=["-std=c11", *(["-DARM_MATH_LOOPUNROLL"] if is_arm else core_build.HOST_FLAGS)],
        CPPPATH=[str(folder) for folder in [core_build.CORE, *core_build.model_folders()]],
    )
    files = [file.relative_to(core_build.CORE).as_posix() for file in core_build.core_sources()]
    library.Replace(SRC_FILTER=[f"+<{file}>" for file in files])
    add_kernels(cmsis)


try:
    main()
except DownloadError as error:
    sys.exit(f"Error: {error}")
