"""Builds the programs in tests/firmware/c with AddressSanitizer and UBSan."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import sources
from support.paths import CHECKOUT

C = CHECKOUT / "tests" / "firmware" / "c"
MODELS = CHECKOUT / "models"
BUILT_IN = ["detector", "beats", "af", "vf", "default"]
UNDEFINED = ["-fsanitize=undefined", "-fno-sanitize-recover=all"]


def find_compiler(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        pytest.skip(f"this needs {names[0]} with its sanitizers")
    return found


class Builder:
    def __init__(self, compiler, folder, flags=(), includes=None):
        self.folder = folder
        self._cmsis = sources.Cmsis.fetch(CHECKOUT / ".pio" / "downloads")
        folders = list(sources.OWN_INCLUDES)
        folders += includes or [MODELS / name for name in BUILT_IN]
        self._command = [compiler, "-std=c11", "-O2", "-g1", "-fsanitize=address", *flags]
        self._command += [*sources.HOST_FLAGS, *self._cmsis.include_flags()]
        self._command += [f"-I{include}" for include in folders]
        self._strict = [*self._command, *UNDEFINED, *sources.WARNING_FLAGS]

    def link(self, name, files, flags=()):
        """Builds a program from `files`. `flags` apply to the first file only."""
        main, *others = files
        # CMSIS's stand-ins for the DSP instructions shift negative numbers, so it gets ASan alone.
        jobs = [(file, self._strict) for file in others]
        jobs += [
            (file, [*self._command, *sources.KERNEL_FLAGS.get(file.name, [])])
            for file in self._cmsis.sources()
        ]
        with ThreadPoolExecutor(2) as pool:
            objects = list(pool.map(lambda job: self._compile(*job), jobs))
        program = self.folder / name
        subprocess.run([*self._strict, *flags, main, *objects, "-o", program], check=True)
        return program

    def _compile(self, file, command):
        product = self.folder / f"{file.parent.name}-{file.stem}.o"
        if not product.exists():
            subprocess.run([*command, "-c", file, "-o", product], check=True)
        return product
