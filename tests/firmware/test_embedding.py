"""examples/embedding.c, linked with nothing but the core and its CMSIS kernels."""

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

MODELS = [CHECKOUT / "models" / name for name in ("detector", "beats", "af", "vf", "default")]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("embedding")
    built = builds.native_library().parent
    objects = [built / file.relative_to(sources.FIRMWARE) for file in sources.core_sources()]
    kernels = sources.Cmsis.fetch(CHECKOUT / ".pio" / "downloads").sources()
    objects += [built / "cmsis" / file.name for file in kernels]
    tools = toolchain.for_host()
    command = [*shlex.split(tools.compiler), *tools.flags, *sources.COMMON_FLAGS]
    command += [*sources.WARNING_FLAGS, "-Wpedantic", "-o", folder / "example"]
    command += [f"-I{include}" for include in [sources.FIRMWARE / "core" / "include", *MODELS]]
    command += [CHECKOUT / "examples" / "embedding.c", *(o.with_suffix(".o") for o in objects)]
    subprocess.run(command, check=True)

    def run(enrolment, probe):
        files = [folder / "enrolment.txt", folder / "probe.txt"]
        for file, values in zip(files, (enrolment, probe), strict=True):
            np.savetxt(file, values, fmt="%s")
        command = [folder / "example", *files]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    return run


def line_of(event):
    match event:
        case messages.Beat():
            return f"{event.time} beat {chr(event.label)}"
        case messages.RhythmAlarm():
            return f"{event.time} rhythm alarm"
        case messages.Episode():
            rate = f"at {event.heart_rate // 16} bpm"
            return f"{event.start} episode of kind {event.kind} until {event.end}, {rate}"
        case messages.Onset():
            return f"{event.start} onset of kind {event.kind}, certain at {event.time}"


def test_it_reports_what_native_does(example, arrhythmia):
    expected = list(filter(None, map(line_of, harness.monitor(arrhythmia))))
    assert {line.split()[1] for line in expected} == {"beat", "rhythm", "onset", "episode"}
    assert (
        example(arrhythmia, arrhythmia[: waveforms.seconds(30)]).stdout.splitlines()[:-1]
        == expected
    )


def test_it_announces_vf_and_raises_the_alarm_until_the_end(example, regular):
    lines = example(waveforms.with_flutter(), regular[: waveforms.seconds(10)]).stdout.splitlines()
    assert any(f"onset of kind {messages.EpisodeKind.VF:d}," in line for line in lines)
    assert [line for line in lines if line.startswith("alarm")] == ["alarm on", "alarm off"]


def test_it_decides_as_native_does(example, regular, arrhythmia):
    enrolment, later = np.split(regular[: waveforms.seconds(120)], 2)
    device = harness.device()
    device.enrol("wearer", enrolment)
    for probe, status, word in [(later, 0, "accepted"), (arrhythmia, 1, "rejected")]:
        result = example(enrolment, probe)
        assert result.returncode == status
        assert result.stdout.endswith(f"{word} with score {device.verify(probe).score}\n")


@pytest.mark.parametrize(
    ("values", "status", "cause"), [([0.5], 2, "whole microvolts"), ([0] * 500, 4, "too few")]
)
def test_it_refuses_what_it_cannot_use(example, values, status, cause):
    result = example(values, values)
    assert result.returncode == status
    assert cause in result.stderr
