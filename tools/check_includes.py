"""Checks that the firmware's includes point one way. `make lint` runs it."""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

FIRMWARE = Path(__file__).resolve().parents[1] / "firmware"

# Lowest first. A file may include from its own part and from lower layers, but not from another
# part of its own layer. A part is a folder, or a module: x.c and x.h.
LAYERS = [
    ["core/include"],
    ["core/util"],
    ["core/dsp"],
    ["core/nn"],
    ["core/morphology"],
    ["core/detect"],
    ["core/classify"],
    ["core/rhythm"],
    ["core/auth"],
    ["core/monitor"],
    ["core/heartlock", "baseline"],
    ["app/link"],
    ["app/port"],
    ["app/alarm", "app/profiler_pins", "app/models", "app/storage"],
    ["app/recording"],
    ["app/pipeline"],
    ["app/device"],
    ["app/security"],
    ["app/authentication"],
    ["app/scheduler"],
    ["app/commands"],
    ["app/app"],
    ["app/bench", "app/wearable"],
    ["drivers"],
    ["ports/cortex_m"],
    ["ports/nrf52840", "ports/stm32f4", "ports/native", "ports/micropython"],
]
_RANKS = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}

# What code outside the core may include from it.
CORE_INTERFACE = ("core/include/heartlock.h", "core/util/")

# The exceptions: the baseline replaces a file of the core, and training reads the core's stages.
CORE_INSIDERS = ("core/", "baseline/", "ports/native/core_binding.c")

# The include path that every build has. A port adds its own folders.
_SEARCH_PATH = ("core/include", "core", "app", "drivers")

_INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


class Include(NamedTuple):
    """One #include of a firmware file. Both paths are relative to the firmware folder."""

    source: str
    line: int
    target: str


def _module(file: str) -> str:
    return file.rpartition(".")[0]


def _part(file: str) -> str | None:
    return next((part for part in _RANKS if f"{_module(file)}/".startswith(f"{part}/")), None)


def _resolve(source: str, name: str, files: set[str]) -> str | None:
    """The file that `name` means in `source`, or None if it is not one of the firmware's."""
    ports = [part for part in _RANKS if part.startswith("ports/")]
    for folder in (str(Path(source).parent), _part(source) or "", *_SEARCH_PATH, *ports):
        candidate = Path(os.path.normpath(Path(folder, name))).as_posix()
        if candidate in files:
            return candidate
    return None


def _includes(firmware: Path, files: set[str]) -> Iterator[Include]:
    for source in sorted(files):
        lines = (firmware / source).read_text(encoding="utf-8").splitlines()
        for number, line in enumerate(lines, 1):
            if (match := _INCLUDE.match(line)) and (target := _resolve(source, match[1], files)):
                yield Include(source, number, target)


def _broken_rule(source: str, target: str) -> str | None:
    source_part, target_part = _part(source), _part(target)
    if source_part is None or target_part is None or source_part == target_part:
        return None
    if _RANKS[target_part] >= _RANKS[source_part]:
        return f"{target_part} is not below {source_part}"
    is_private = target.startswith("core/") and not target.startswith(CORE_INTERFACE)
    if is_private and not source.startswith(CORE_INSIDERS):
        return "outside the core, use only heartlock.h and util/"
    return None


def _cycle(includes: list[Include]) -> list[str]:
    """One cycle of modules, each including the next, or an empty list."""
    graph = defaultdict(list)
    for include in includes:
        if _module(include.source) != _module(include.target):
            graph[_module(include.source)].append(_module(include.target))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def problems(firmware: Path) -> list[str]:
    """A message for each violation in the C files under `firmware`."""
    files = {file.relative_to(firmware).as_posix() for file in firmware.rglob("*.[ch]")}
    found = [
        f"{file} is in no layer: add it to LAYERS in tools/check_includes.py"
        for file in sorted(files)
        if _part(file) is None
    ]
    includes = list(_includes(firmware, files))
    for source, line, target in includes:
        if rule := _broken_rule(source, target):
            found.append(f"{source}:{line} includes {target}: {rule}")
    if cycle := _cycle(includes):
        found.append(f"include cycle: {' -> '.join(cycle)}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(problems(FIRMWARE)) or None)
