"""The programs in tests/firmware/c, under AddressSanitizer and UBSan."""

import subprocess

import numpy as np
import pytest

import sources
from support import own_models, waveforms
from support.c_programs import BUILT_IN, MODELS, Builder, C, find_compiler

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("sanitizers")]


@pytest.fixture(scope="module")
def run_program(tmp_path_factory):
    builder = Builder(find_compiler("cc"), tmp_path_factory.mktemp("sanitized"))
    files = [*sources.portable_sources(is_wearable=True), *(C / "harness").glob("*.c")]

    def run(name, *arguments):
        program = builder.link(name, [C / f"{name}.c", *files])
        result = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
        assert (result.returncode, result.stderr) == (0, "")
        return [int(number) for number in result.stdout.split()]

    return run


@pytest.fixture(scope="module")
def recordings(regular, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    guest = waveforms.synthetic(waveforms.steady(50), hiss=5)
    signals = [
        regular[: waveforms.seconds(40)],
        guest,
        waveforms.with_pauses(3),
        waveforms.with_odd_beats(2),
    ]
    for index, samples in enumerate(signals):
        np.asarray(samples, "<i4").tofile(folder / str(index))
    return sorted(folder.iterdir())


def test_the_core_is_clean_on_hostile_signals_and_models(run_program, int8_models, tmp_path):
    names = [*BUILT_IN, "lasso", "block-sparse", "contrastive"]
    files = [MODELS / name / "model.bin" for name in names]
    for name, path in int8_models.items():
        files.append(tmp_path / name)
        files[-1].write_bytes(own_models.as_blob(path))
    beats, decisions, damaged_models_run = run_program("core_stress", *files)
    assert beats > 1000
    assert decisions > 100
    assert 50 * len(files) < damaged_models_run < 230 * len(files)


@pytest.mark.parametrize("chip", ["nrf52840", "stm32f4"])
def test_a_power_cut_at_any_flash_operation_and_any_worn_page(run_program, recordings, chip):
    cuts, runs_with_a_worn_page = run_program("power_cuts", chip, *recordings)
    assert cuts > 15_000
    assert runs_with_a_worn_page > 25


def test_every_counter_wraps_unnoticed(run_program, recordings):
    (steps,) = run_program("wraps", *recordings)
    assert steps > 800
