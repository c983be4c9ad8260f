"""The image on the emulator, the native library and the stock-CMSIS image all agree."""

import numpy as np
import pytest

from heartlock.devices.client import ProtocolClient
from heartlock.emulator.board import EmulatedBoard
from heartlock.link import messages
from heartlock.native import builds, flash_file, model_folders
from heartlock.samples import END, GAP, LEAD_OFF
from support import harness, waveforms


def everything(kind, samples, chunk):
    flash = flash_file.erased_flash()
    device = harness.device(kind, flash)
    device.samples_per_request = chunk
    jobs = [messages.Monitor(), messages.Enrol("wearer"), messages.Verify("")]
    return [list(device.run(job, samples)) for job in jobs], flash[:]


@pytest.mark.parametrize(
    ("kind", "chunk"),
    [("emu", 250), ("emu", 41), ("emu", 7), ("native", 1), ("native", 39), ("native", 40)],
)
@pytest.mark.parametrize("recording", ["regular", "arrhythmia"])
def test_same_events_and_same_flash_in_any_chunking(request, recording, kind, chunk):
    samples = request.getfixturevalue(recording)[: waveforms.seconds(40)].copy()
    samples[1000:1003], samples[2000:2400], samples[3333] = GAP, LEAD_OFF, END
    expected = everything("native", samples, 250)
    assert len(expected[0][0]) > 40
    assert everything(kind, samples, chunk) == expected


@pytest.mark.parametrize("size", [3000, 16_000, 2**31 - 4])
def test_same_events_on_noise_up_to_full_scale(size):
    noise = np.random.default_rng(size).integers(-size, size, 600).repeat(9)
    samples = np.concatenate([noise, waveforms.synthetic(waveforms.steady(20))])
    assert harness.monitor(samples, "emu") == harness.monitor(samples) != []


def test_same_events_with_the_coprocessor_model(arrhythmia):
    model = model_folders.load("coprocessor")
    devices = (harness.device(kind, models=model) for kind in ("emu", "native"))
    on_emu, native = (list(each.run(messages.Monitor(), arrhythmia[:15_000])) for each in devices)
    assert on_emu == native != harness.monitor(arrhythmia[:15_000])


@pytest.mark.parametrize("name", ["default", "lasso", "block-sparse", "contrastive"])
def test_same_template_and_verdict_with_each_method(name, regular, arrhythmia):
    def results(kind):
        flash = flash_file.erased_flash()
        device = harness.device(kind, flash, model_folders.load(name))
        device.enrol("wearer", regular)
        return flash[:], device.verify(regular[45_000:]), device.verify(arrhythmia)

    assert results("emu") == results("native")


def test_the_stock_filters_give_the_same_events(arrhythmia):
    stock = ProtocolClient(
        EmulatedBoard(builds.image(builds.BASELINE), flash_file.erased_flash()), "baseline"
    )
    assert list(stock.run(messages.Monitor(), arrhythmia)) == harness.monitor(arrhythmia)
