"""The core in projects outside the checkout, added as docs/embedding.md says."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import core_build
import downloads
from heartlock.link import messages
from heartlock.native import builds
from support import harness, waveforms
from support.docs import code_block
from support.paths import CHECKOUT

EXAMPLE = CHECKOUT / "examples" / "embedding.c"

# PlatformIO's own native platform comes from its registry, so this one stands in for it.
PLATFORM = {"name": "here", "title": "here", "version": "1.0.0", "description": "This computer"}
PLATFORM_BUILDER = """
from SCons.Script import DefaultEnvironment
env = DefaultEnvironment()
env.Tool("gcc")
env.Tool("g++")
env.Default(env.BuildProgram())
"""


def need(program):
    if not shutil.which(program):
        pytest.skip(f"this needs {program}")


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my project"
    (folder / "src").mkdir(parents=True)
    (folder / "heartlock").symlink_to(CHECKOUT)
    shutil.copy(EXAMPLE, folder / "src")
    return folder


def check_example(program, samples):
    samples = samples[: waveforms.seconds(60)]
    file = program.with_name("samples.txt")
    np.savetxt(file, samples, fmt="%d")
    printed = subprocess.run([program, file, file], capture_output=True, text=True, check=False)
    beats = harness.only(messages.Beat, harness.monitor(samples))
    assert [line for line in printed.stdout.splitlines() if " beat " in line] == [
        f"{beat.time} beat {chr(beat.label)}" for beat in beats
    ]


@pytest.mark.thorough
def test_cmake(project, arrhythmia):
    need("cmake")
    lines = ["cmake_minimum_required(VERSION 3.19)", "project(mine C)"]
    lines += ["add_executable(my_firmware src/embedding.c)", code_block("embedding.md", "cmake")]
    (project / "CMakeLists.txt").write_text("\n".join(lines))
    subprocess.run(["cmake", "-S", project, "-B", project / "build"], check=True)
    subprocess.run(["cmake", "--build", project / "build"], check=True)
    check_example(project / "build" / "my_firmware", arrhythmia)


@pytest.mark.thorough
def test_lib_deps(project, arrhythmia):
    need("gcc")
    platform = project / "platform"
    (platform / "builder").mkdir(parents=True)
    (platform / "platform.json").write_text(json.dumps(PLATFORM))
    ours = (CHECKOUT / "firmware" / "platform" / "platform.py").read_text()
    (platform / "platform.py").write_text(ours.replace("HeartlockPlatform", "HerePlatform"))
    (platform / "builder" / "main.py").write_text(PLATFORM_BUILDER)
    lines = ["[platformio]", "core_dir = .pio/core", "[env:mine]", "platform = symlink://platform"]
    (project / "platformio.ini").write_text("\n".join([*lines, code_block("embedding.md", "ini")]))
    command = [sys.executable, "-m", "platformio", "run", "--silent"]
    subprocess.run(command, cwd=project, env=os.environ | builds.NO_TELEMETRY, check=True)
    check_example(project / ".pio" / "build" / "mine" / "program", arrhythmia)


@pytest.mark.thorough
@pytest.mark.parametrize(("compiler", "standard"), [("g++", "c++11"), ("clang++-14", "c++20")])
def test_the_public_and_the_model_headers_are_cpp_too(compiler, standard):
    need(compiler)
    built_in = [header for each in core_build.MODEL_FOLDERS for header in each.glob("*_model.h")]
    text = "".join(f'#include "{header}"\n' for header in ["heartlock.h", *built_in])
    text += 'static_assert(__alignof__(hl_vf_model) == HL_MODEL_ALIGNMENT, "");\n'
    text += "hl_monitor monitor;\n"
    command = [compiler, f"-std={standard}", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    command += [f"-I{core_build.PUBLIC_INCLUDE}", "-fsyntax-only", "-xc++", "-"]
    subprocess.run(command, input=text, text=True, check=True)


def test_only_the_parts_of_a_download_that_are_used_are_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.whl", "w") as wheel:
        for name in ("deep/Include/a.h", "deep/Include2/b.h", "deep/Tests/" + "long/" * 60 + "c.h"):
            wheel.writestr(name, "")
    archive = downloads.Archive("a", "1", "", {"nn": "deep/Include"})
    downloads.unpack(archive, tmp_path / "a.whl", tmp_path / "kept")
    assert list((tmp_path / "kept").rglob("*.h")) == [tmp_path / "kept" / "nn" / "a.h"]
