"""tools/check_includes.py, on a copy of the firmware with one violation planted in it."""

import shutil

import pytest

import check_includes

PRIVATE = "outside the core, use only heartlock.h and util/"


@pytest.fixture
def firmware(tmp_path):
    ignored = shutil.ignore_patterns("platform")
    return shutil.copytree(check_includes.FIRMWARE, tmp_path / "firmware", ignore=ignored)


def plant(file, name):
    file.write_text(f"#include {name}\n{file.read_text()}")


def test_the_firmware_keeps_the_rules(firmware):
    assert check_includes.problems(firmware) == []


@pytest.mark.parametrize(
    ("source", "name", "rule"),
    [
        ("core/dsp/fir.c", '"nn/network.h"', "core/nn is not below core/dsp"),
        ("core/dsp/fir.c", '"../nn/network.h"', "core/nn is not below core/dsp"),
        ("core/dsp/fir.c", "<nn/network.h>", "core/nn is not below core/dsp"),
        ("core/monitor/monitor.c", '"port.h"', "app/port is not below core/monitor"),
        ("app/pipeline.c", '"rhythm/af.h"', PRIVATE),
        ("app/pipeline.c", '"heartlock_state.h"', PRIVATE),
        ("drivers/ad8232.c", '"dsp/fir.h"', PRIVATE),
        ("ports/cortex_m/main.c", '"dsp/fir.h"', PRIVATE),
        ("app/link/frame.c", '"storage/log.h"', "app/storage is not below app/link"),
        ("app/bench/source.c", '"wearable/state.h"', "app/wearable is not below app/bench"),
        ("app/app.c", '"front_end.h"', "drivers is not below app/app"),
        ("drivers/ad8232.c", '"board.h"', "ports/cortex_m is not below drivers"),
        ("ports/stm32f4/uart.c", '"nrf52840.h"', "ports/nrf52840 is not below ports/stm32f4"),
    ],
)
def test_an_include_against_the_layers_is_found(firmware, source, name, rule):
    plant(firmware / source, name)
    problem = check_includes.problems(firmware)[0]
    assert problem.startswith(f"{source}:1 includes ")
    assert problem.endswith(f": {rule}")


def test_a_cycle_through_a_source_file_is_found(firmware):
    plant(firmware / "core/rhythm/af_features.c", '"rhythm/af.h"')
    [problem] = check_includes.problems(firmware)
    modules = problem.removeprefix("include cycle: ").split(" -> ")
    assert set(modules) == {"core/rhythm/af", "core/rhythm/af_features"}


@pytest.mark.parametrize("file", ["core/new/stage.c", "app/porter.h"])
def test_a_file_in_no_layer_is_found(firmware, file):
    (firmware / file).parent.mkdir(exist_ok=True)
    (firmware / file).touch()
    [problem] = check_includes.problems(firmware)
    assert problem.startswith(f"{file} is in no layer")
