"""The Cortex-M4's own kernels, called one by one in the image, against NumPy."""

import re
import struct
from dataclasses import replace
from functools import cache

import capstone
import numpy as np
import pytest
import unicorn
from unicorn import arm_const as arm

from firmware.core import reference
from heartlock.codegen import filters
from heartlock.devices.client import ProtocolClient
from heartlock.link import messages
from heartlock.model import blob
from heartlock.model.blob import Filter
from heartlock.model.layers import Kind, Layer
from heartlock.native import builds, model_folders
from heartlock.native.image import THUMB_BIT, Image
from heartlock.samples import END
from support import harness

FIRST, SECOND, OUT, MODEL, BLOB = range(0x20030000, 0x20035000, 0x1000)


@cache
def wide_accesses():
    """Finds each multi-word load or store outside the stack, with its base register."""
    image = Image.read(builds.image())
    decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS)
    decoder.skipdata = True
    found = {}
    for name in (name for name, value in image.symbols.items() if value & THUMB_BIT):
        start = image.function(name)
        code = image.flash[start:][: image.sizes[name]]
        for address, _, mnemonic, operands in decoder.disasm_lite(code, start):
            if mnemonic.startswith(("ldm", "stm", "ldrd", "strd")):
                base = re.match(r"\w+", operands.split("[")[-1])[0]
                found[address] = base
    return {address: base for address, base in found.items() if base not in ("sp", "pc")}


class Chip:
    """Records each misaligned access that Unicorn allows but a real Cortex-M4 would fault on."""

    def __init__(self, board):
        self.board, self.processor = board, board.processor
        self.misaligned = set()
        for address, base in wide_accesses().items():
            register = getattr(arm, f"UC_ARM_REG_{base.upper()}")
            self.processor.cpu.hook_add(
                unicorn.UC_HOOK_CODE, self._check, register, address, address
            )
        self.processor.cpu.ctl_flush_tb()
        board.hang_seconds = 60

    def _check(self, cpu, address, _size, register):
        if cpu.reg_read(register) % 4:
            self.misaligned.add(hex(address))

    def put(self, address, values):
        self.processor.write(address, np.asarray(values).astype("<i2").tobytes())

    def get(self, address, count):
        return np.frombuffer(self.processor.read(address, 2 * count), "<i2")

    def call(self, name, *arguments):
        return self.processor.call(self.board.image.function(name), *arguments)


@pytest.fixture
def chip():
    chip = Chip(harness.transport("emu"))
    yield chip
    assert not chip.misaligned


def full_scale(shape, seed=0):
    random = np.random.default_rng(seed)
    return np.clip(random.integers(-40_000, 40_000, shape), -32768, 32767)


def test_a_misaligned_load_is_noticed(chip):
    chip.call("hl_fir", FIRST + 2, SECOND, 8, OUT, 1, 4)
    assert chip.misaligned
    chip.misaligned.clear()


@pytest.mark.parametrize("band", Filter)
def test_the_fir_on_its_worst_input(chip, band):
    taps = filters.design(filters.BANK[band])
    signal = np.resize(reference.SWING * np.sign(taps), 400)
    chip.put(FIRST, signal)
    chip.put(SECOND, np.pad(taps, (0, filters.TAP_GROUP)))
    chip.call("hl_fir", FIRST, SECOND, len(taps), OUT, 1, 100)
    expected = reference.filtered(signal, band)[len(taps) // 2 :: 2][:100]
    assert np.array_equal(chip.get(OUT, 100), expected)


@pytest.mark.parametrize("step", [1, 2])
def test_the_fir_at_every_length_writes_only_its_outputs(chip, step):
    signal = full_scale(220) // 2
    chip.put(FIRST, signal)
    for count in range(1, 185, 7):
        taps = full_scale(count, count) // 64
        chip.put(SECOND, np.pad(taps, (0, filters.TAP_GROUP)))
        chip.put(OUT, np.zeros(20))
        chip.call("hl_fir", FIRST, SECOND, count, OUT, step, 8)
        expected = np.zeros(20)
        expected[: 8 * step : step] = np.correlate(signal, taps)[:16:2] >> 15
        assert np.array_equal(chip.get(OUT, 20), expected)


@pytest.mark.parametrize(("first_at", "second_at"), [(0, 0), (2, 0), (0, 2), (2, 2)])
def test_products_sums_and_copies_of_any_length_at_any_address(chip, first_at, second_at):
    first, second = full_scale((2, 50))
    chip.put(FIRST + first_at, first)
    chip.put(SECOND + second_at, second)
    for length in range(50):
        a, b = first[:length], second[:length]
        # A call gives only the low word; the tests of whole models cover the high word.
        assert chip.call("hl_dot", FIRST + first_at, SECOND + second_at, length) == a @ b % 2**32
        assert chip.call("hl_moments", FIRST + first_at, length, MODEL) == a @ a % 2**32
        assert struct.unpack("<i", chip.processor.read(MODEL, 4)) == (a.sum(),)
        chip.put(OUT + second_at, np.zeros(50))
        chip.call("hl_copy", FIRST + first_at, OUT + second_at, length)
        assert np.array_equal(chip.get(OUT + second_at, 50), np.pad(a, (0, 50 - length)))


def check_layer(chip, layer, *, rectifies):
    relu = (Layer(Kind.RELU, layer.target, layer.target),) * rectifies
    base = blob.unpack(model_folders.load("default"))
    model = replace(base, layers=(layer, *relu), output=layer.target)
    data = blob.pack(model)
    chip.processor.write(BLOB, data)
    assert chip.call("hl_model_load", MODEL, BLOB, len(data), FIRST, 2048) == 0
    for size in (1, 300):
        inputs = full_scale(layer.source.stop, size) // size
        chip.put(FIRST, inputs)
        outputs = chip.get(chip.call("hl_network_run", MODEL), len(layer.target))
        assert np.array_equal(outputs, reference.network(model, inputs))


def layer_of(kind, source, weights, shift, **others):
    target = range(400, 400 + len(weights))
    bias = full_scale(len(weights)) * 1000
    return Layer(
        kind, source, target, weights, bias=bias, multiplier=1_900_000_000, shift=shift, **others
    )


@pytest.mark.parametrize("rectifies", [False, True])
@pytest.mark.parametrize("shift", [-3, -10, -11, -19, -31])
def test_dense_layers_of_16_bits(chip, rectifies, shift):
    for start, columns in [(0, 4), (0, 8), (0, 68), (0, 100), (0, 104), (0, 7), (1, 16)]:
        source, weights = range(start, start + columns), full_scale((5, columns))
        layer = layer_of(Kind.DENSE_16, source, weights, shift, weight_bits=16)
        check_layer(chip, layer, rectifies=rectifies)


@pytest.mark.parametrize("rectifies", [False, True])
@pytest.mark.parametrize(("bits", "shift"), [(8, -3), (8, -9), (8, -31), (2, -3)])
def test_block_sparse_layers(chip, rectifies, bits, shift):
    random = np.random.default_rng(0)
    values = range(-128, 128) if bits == 8 else [-3, -1, 1, 3]
    for start, blocks in [(0, 1), (0, 2), (0, 9), (0, 31), (0, 32), (1, 5)]:
        weights = random.choice(values, (16, 8 * blocks))
        columns = random.integers(0, 40, (2, blocks))
        source = range(start, start + 320)
        layer = layer_of(
            Kind.BLOCK_SPARSE, source, weights, shift, columns=columns, weight_bits=bits
        )
        check_layer(chip, layer, rectifies=rectifies)


@pytest.mark.parametrize("name", ["default", "lasso", "block-sparse"])
def test_nothing_is_misaligned_in_a_recording_that_starts_at_an_odd_time(name, regular):
    chip = Chip(harness.transport("emu", models=model_folders.load(name)))
    samples = np.insert(regular[:4000], 101, END)
    device = ProtocolClient(chip.board, "emu")
    assert device.enrol("wearer", samples).outcome == messages.Outcome.ACCEPTED
    assert not chip.misaligned
