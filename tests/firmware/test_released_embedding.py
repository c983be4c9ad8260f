"""The example of release 0.1.0, built in both ways that its docs/embedding.md describes.

Users' builds have these paths and flags in them, so do not adapt them to a new layout.
"""

import re
import shlex
import subprocess

import numpy as np
import pytest

import sources
import toolchain
from heartlock.link import messages
from heartlock.native import builds
from support import harness, waveforms
from support.paths import CHECKOUT

EXAMPLE = CHECKOUT / "tests" / "fixtures" / "embedding-0.1.0.c"
MODEL_INCLUDES = ["-Imodels/detector", "-Imodels/beats", "-Imodels/af", "-Imodels/default"]
FLAGS = ["-std=c11", "-O2", "-ffunction-sections", "-fdata-sections", "-D__GNUC_PYTHON__"]
KERNEL_FLAGS = {"arm_nn_vec_mat_mult_t_s8.c": ["-DCMSIS_NN_USE_SINGLE_ROUNDING"]}


def cc(*arguments):
    tools = toolchain.for_host()
    command = [*shlex.split(tools.compiler), *tools.flags, *arguments]
    subprocess.run(command, cwd=CHECKOUT, check=True)


def with_the_shared_library(program):
    includes = ["-Ifirmware/core/include", *MODEL_INCLUDES]
    cc(EXAMPLE, "-o", program, builds.native_library(), *includes, *sources.WARNING_FLAGS)


def from_the_sources(program):
    cmsis = sources.Cmsis.fetch(CHECKOUT / ".pio" / "downloads")
    kernels = [cmsis.dsp / "Source" / name for name in sources.DSP_KERNELS]
    kernels += [cmsis.nn / "Source" / name for name in sources.NN_KERNELS]
    flags = [*FLAGS, *cmsis.include_flags()]
    objects = [program.with_name(f"{kernel.stem}.o") for kernel in kernels]
    for kernel, product in zip(kernels, objects, strict=True):
        cc(*flags, *KERNEL_FLAGS.get(kernel.name, []), "-c", kernel, "-o", product)

    flags += ["-Ifirmware/core/include", "-Ifirmware/core", *MODEL_INCLUDES, "-Wl,--gc-sections"]
    core = CHECKOUT.glob("firmware/core/*.c")
    cc(*flags, *sources.WARNING_FLAGS, EXAMPLE, *core, *objects, "-o", program)


@pytest.mark.parametrize("build", [with_the_shared_library, from_the_sources])
def test_it_builds_and_agrees_with_the_native_device(build, regular, tmp_path):
    build(tmp_path / "embedding")
    enrolment, probe = np.split(regular[: waveforms.seconds(120)], 2)
    np.savetxt(tmp_path / "monday.txt", enrolment, fmt="%d")
    np.savetxt(tmp_path / "tuesday.txt", probe, fmt="%d")
    command = ["./embedding", "monday.txt", "tuesday.txt"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()

    beats = [event for event in harness.monitor(enrolment) if isinstance(event, messages.Beat)]
    assert [line for line in printed if " beat " in line] == [
        f"{beat.time} beat {chr(beat.label)}" for beat in beats
    ]
    device = harness.device()
    device.enrol("wearer", enrolment)
    assert printed[-1].endswith(f"accepted with score {device.verify(probe).score}")


def test_the_single_file_includes_every_source_of_the_core():
    text = (sources.CORE / "heartlock.c").read_text()
    included = [sources.CORE / name for name in re.findall(r'^#include "(.+)"', text, re.MULTILINE)]
    assert sorted(included) == sorted(sources.CORE.glob("*/**/*.c"))
