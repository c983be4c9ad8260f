"""Measures the core alone on three processors, and prints the tables of docs/embedding.md.

    python tools/core_costs.py [RECORD...]

It builds with arm-none-eabi-gcc, as that page describes, and counts instructions on Unicorn over
each record's first minute. The sample recording is always measured.
"""

import struct
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import capstone
import unicorn
from unicorn import arm_const as arm

from heartlock.emulator.processor import RAM_FILL
from heartlock.native.image import THUMB_BIT, Image
from heartlock.quantization import card
from heartlock.records import recording
from heartlock.samples import RATE, Samples

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(CHECKOUT / "firmware" / "platform" / "builder"))

import needs  # noqa: E402
import sources  # noqa: E402

from core_build import MODEL_FOLDERS  # noqa: E402  # isort: skip

# GCC's name for each processor, and Unicorn's. Unicorn's M0 has the M0+'s instruction set.
PROCESSORS = {
    "cortex-m0plus": arm.UC_CPU_ARM_CORTEX_M0,
    "cortex-m4": arm.UC_CPU_ARM_CORTEX_M4,
    "cortex-m33": arm.UC_CPU_ARM_CORTEX_M33,
}

_SECONDS = 60
_CODE, _RAM, _RETURN = 0x1000, 0x20000000, 0x100
_CODE_SIZE = _RAM_SIZE = 0x100000
_STACK_TOP = _RAM + 0x20000
_STACK_SIZE = 0x4000
_EVENTS, _SAMPLES = _STACK_TOP, _RAM + 0x40000
_EVENT = struct.Struct("<3I")


class Parts(IntEnum):
    """How much of the core the program uses."""

    DETECTION = 1
    MONITOR = 2
    AUTHENTICATION = 3


@dataclass(frozen=True)
class Run:
    """What one image did with one recording."""

    events: list[tuple[int, ...]]  # the kind, the time and one detail of each
    instructions: dict[int, int]  # by the address of their basic block
    stack_bytes: int


class Build:
    """The core and its kernels, compiled once for a processor."""

    def __init__(self, processor: str, folder: Path) -> None:
        self._processor, self._folder = processor, folder
        cmsis = sources.Cmsis.fetch(CHECKOUT / ".pio" / "downloads")
        headers = [header for each in MODEL_FOLDERS for header in each.glob("*_model.h")]
        includes = [sources.CORE / "include", sources.CORE, *MODEL_FOLDERS]
        self._compiler = ["arm-none-eabi-gcc", f"-mcpu={processor}", "-mthumb", "-std=c11", "-O2"]
        self._compiler += [*sources.SECTION_FLAGS, "-DARM_MATH_LOOPUNROLL", *needs.flags(headers)]
        self._compiler += [*cmsis.include_flags(), *(f"-I{each}" for each in includes)]
        folder.mkdir(parents=True, exist_ok=True)
        self._run(*sources.WARNING_FLAGS, "-c", sources.CORE / "heartlock.c")
        self._run("-c", *cmsis.sources())

    def link(self, parts: Parts) -> Image:
        """Returns the program that uses these parts."""
        elf = self._folder / f"{parts.name}.elf"
        self._run(
            f"-DPARTS={parts:d}",
            Path(__file__).with_suffix(".c"),
            *self._folder.glob("*.o"),
            *("-nostartfiles", "-Wl,--gc-sections,-e,start,-u,feed", f"-o{elf}"),
            f"-Wl,-N,-Ttext={_CODE:#x},-Tbss={_RAM:#x},--no-warn-rwx-segments",
        )
        return Image.read(elf)

    def run(self, image: Image, samples: Samples) -> Run:
        """Feeds the samples to the program."""
        cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        cpu.ctl_set_cpu_model(PROCESSORS[self._processor])
        cpu.mem_map(0, _CODE_SIZE)
        cpu.mem_map(_RAM, _RAM_SIZE)
        cpu.mem_write(image.origin, image.flash)
        cpu.mem_write(_SAMPLES, samples.astype("<i4").tobytes())
        cpu.mem_write(_STACK_TOP - _STACK_SIZE, RAM_FILL * _STACK_SIZE)
        if not _call(cpu, image.function("start")):
            raise RuntimeError("The models did not load.")

        visits: Counter[tuple[int, int]] = Counter()

        def count(_cpu: object, address: int, size: int, _data: object) -> None:
            visits[address, size] += 1

        cpu.hook_add(unicorn.UC_HOOK_BLOCK, count)
        cpu.ctl_flush_tb()
        end = _call(cpu, image.function("feed"), _SAMPLES, len(samples), _EVENTS)
        stack = bytes(cpu.mem_read(_STACK_TOP - _STACK_SIZE, _STACK_SIZE)).lstrip(RAM_FILL)
        events = list(_EVENT.iter_unpack(cpu.mem_read(_EVENTS, end - _EVENTS)))
        return Run(events, _instructions(cpu, visits), len(stack))

    def _run(self, *arguments: str | Path) -> None:
        subprocess.run([*self._compiler, *arguments], cwd=self._folder, check=True)


def _call(cpu: unicorn.Uc, address: int, *arguments: int) -> int:
    registers = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2)
    for register, value in zip(registers, arguments, strict=False):
        cpu.reg_write(register, value)
    cpu.reg_write(arm.UC_ARM_REG_SP, _STACK_TOP)
    cpu.reg_write(arm.UC_ARM_REG_LR, _RETURN | THUMB_BIT)
    cpu.emu_start(address | THUMB_BIT, _RETURN)
    return int(cpu.reg_read(arm.UC_ARM_REG_R0))


def _instructions(cpu: unicorn.Uc, visits: Counter[tuple[int, int]]) -> dict[int, int]:
    decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS)
    totals: Counter[int] = Counter()
    for (address, size), times in visits.items():
        code = bytes(cpu.mem_read(address, size))
        totals[address] += times * sum(1 for _ in decoder.disasm_lite(code, address))
    return totals


def ram_bytes(image: Image) -> int:
    """The state, the models' views and the arena."""
    return image.symbols["__bss_end__"] - _RAM


def main(records: list[Path | None]) -> None:
    """Prints the sizes of each program, and the monitor's instructions on each record."""
    selection = recording.Selection(duration=_SECONDS)
    signals = [recording.read(record, selection).samples for record in records]
    sizes: list[list[object]] = []
    speeds: list[list[object]] = []
    for processor in PROCESSORS:
        with tempfile.TemporaryDirectory() as folder:
            build = Build(processor, Path(folder))
            images = {parts: build.link(parts) for parts in Parts}
        for parts, image in images.items():
            stack = build.run(image, signals[0]).stack_bytes
            numbers = (len(image.flash), ram_bytes(image), stack)
            sizes.append([processor, parts.name.lower(), *(f"{each:,}" for each in numbers)])
        runs = [build.run(images[Parts.MONITOR], samples) for samples in signals]
        per_second = [
            sum(run.instructions.values()) * RATE // len(samples)
            for run, samples in zip(runs, signals, strict=True)
        ]
        speeds.append([processor, *(f"{each:,}" for each in per_second)])
    print(card.table(["Processor", "Up to", "Flash", "RAM", "Stack"], sizes), end="\n\n")
    print(card.table(["Processor", *(str(record or "sample") for record in records)], speeds))


if __name__ == "__main__":
    main([None, *map(Path, sys.argv[1:])])
