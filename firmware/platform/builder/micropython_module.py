"""Builds the core as heartlock.mpy, a native module for MicroPython. `make micropython` runs it.

It needs GCC, because MicroPython's linker knows only the relocations that GCC makes.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import sources

CHECKOUT = sources.FIRMWARE.parent
PORT = sources.FIRMWARE / "ports" / "micropython"
MODULE = "heartlock.mpy"

_LINKER = Path("tools") / "mpy_ld.py"
_ENTRY = "mpy_init"

# The module's code is loaded into RAM, so it is built small.
_FLAGS = ["-Os", "-g0", "-DNDEBUG", "-fpic", "-fno-common", "-fno-stack-protector"]
_FLAGS += ["-U_FORTIFY_SOURCE", "-fno-asynchronous-unwind-tables"]


class BuildError(Exception):
    """A tool is missing, or has failed."""


@dataclass(frozen=True)
class Architecture:
    """A MicroPython target: its GCC, the Debian packages that provide it, and its flags."""

    compiler: str
    packages: str
    flags: list[str]


ARCHITECTURES = {
    "armv7emsp": Architecture(
        "arm-none-eabi-gcc",
        "gcc-arm-none-eabi and libnewlib-arm-none-eabi",
        ["-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"],
    ),
    "x64": Architecture("x86_64-linux-gnu-gcc", "gcc, on an x86-64 computer", sources.HOST_FLAGS),
}


@dataclass(frozen=True)
class Built:
    """A finished module."""

    file: Path
    loaded_bytes: int  # code and variables, all of which an import copies to RAM


def _run(command: list[str | Path], folder: Path) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise BuildError(f"{Path(command[0]).name} failed:\n{result.stdout}{result.stderr}".strip())
    return result.stdout


class _Build:
    def __init__(self, tree: Path, architecture: str, work: Path) -> None:
        self._tree = tree
        self._work = work
        self._names = work / "names.h"
        self._linker: list[str | Path] = [sys.executable, tree / _LINKER, "--arch", architecture]
        chosen = ARCHITECTURES[architecture]
        self._compiler: list[str | Path] = [chosen.compiler, *chosen.flags]
        self._objects: list[Path] = []

    def _compile(self, file: Path, flags: list[str]) -> None:
        product = self._work / f"{file.parent.name}-{file.stem}.o"
        flags = [*sources.COMMON_FLAGS, *_FLAGS, *flags]
        _run([*self._compiler, *flags, "-c", file, "-o", product], self._work)
        self._objects.append(product)

    def compile(self, cmsis: sources.Cmsis) -> None:
        core = sources.FIRMWARE / "core"
        includes = [f"-I{folder}" for folder in sources.OWN_INCLUDES if folder.is_relative_to(core)]
        own_flags = [*sources.WARNING_FLAGS, *includes, *cmsis.include_flags()]

        binding = sorted(PORT.glob("*.c"))
        _run([*self._linker, "--preprocess", "-o", self._names, *binding], self._work)
        binding_flags = [*own_flags, *sources.system_includes([self._tree]), "-DNO_QSTR"]
        binding_flags += ["-DMICROPY_ENABLE_DYNRUNTIME", f'-DMP_CONFIGFILE="{self._names}"']
        for file in binding:
            self._compile(file, binding_flags)
        for file in sources.core_sources():
            self._compile(file, own_flags)
        for file in cmsis.sources():
            self._compile(file, cmsis.include_flags() + sources.KERNEL_FLAGS.get(file.name, []))

    def link(self, folder: Path) -> Built:
        # MicroPython's linker keeps unused code, so GCC's linker removes that first.
        used = self._work / "used.o"
        pruning = ["-r", "-nostdlib", "-Wl,--gc-sections", f"-Wl,-e,{_ENTRY}"]
        _run([*self._compiler, *pruning, *self._objects, "-lgcc", "-o", used], self._work)
        report = _run([*self._linker, "--qstrs", self._names, "-o", MODULE, used], self._work)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.move(self._work / MODULE, folder / MODULE)
        return Built(folder / MODULE, sum(map(int, re.findall(r"size: +(\d+)", report))))


def build(tree: Path, architecture: str, folder: Path) -> Built:
    """Builds the module into `folder`/`architecture`, with MicroPython's source in `tree`."""
    if not (tree / _LINKER).is_file():
        raise BuildError(
            f"{tree} is not MicroPython's source tree, for it has no {_LINKER}.\n"
            "Name yours: make micropython MPY_DIR=path/to/micropython"
        )
    chosen = ARCHITECTURES[architecture]
    if shutil.which(chosen.compiler) is None:
        raise BuildError(
            f"{architecture} needs {chosen.compiler}. On Debian, install {chosen.packages}.\n"
            f"MPY_ARCH chooses among {' and '.join(ARCHITECTURES)}."
        )
    with tempfile.TemporaryDirectory() as work:
        job = _Build(tree.resolve(), architecture, Path(work))
        job.compile(sources.Cmsis.fetch(CHECKOUT / ".pio" / "downloads"))
        return job.link(folder / architecture)


def main() -> None:
    """Builds for each architecture on the command line, and prints the sizes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path, help="MicroPython's source")
    parser.add_argument("out", type=Path, help="gets a subfolder for each architecture")
    parser.add_argument("architectures", nargs="+", choices=ARCHITECTURES)
    arguments = parser.parse_args()
    try:
        for architecture in arguments.architectures:
            built = build(arguments.tree.expanduser(), architecture, arguments.out)
            size = built.file.stat().st_size
            print(f"{built.file}: {size:,} bytes, and {built.loaded_bytes:,} of RAM once imported")
    except (BuildError, sources.DownloadError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
