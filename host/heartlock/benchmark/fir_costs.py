"""Compares our FIR kernel with CMSIS-DSP's fastest, by calling each on the same 148 taps."""

import numpy as np

from heartlock.codegen import filters
from heartlock.emulator.board import EmulatedBoard
from heartlock.emulator.counter import Stage, StageCounter
from heartlock.emulator.cycles import Cost
from heartlock.errors import DeviceError
from heartlock.model.blob import Filter
from heartlock.native import builds, flash_file

TAPS = 148
BLOCK = 40  # samples in one call

_STAGE = Stage("fir", f"{TAPS}-tap FIR")
_SAMPLE_BYTES = 2
_BLOCKS = 5  # the stock filter needs four blocks to fill its state
_MICROVOLTS = 2000  # the amplitude of the random input

# Buffer addresses, in RAM that no image uses.
_SAMPLES, _TAPS, _LATE_TAPS, _OUT, _INSTANCE, _STATE = range(0x20030000, 0x20031800, 0x400)


def _prepared(environment: str) -> EmulatedBoard:
    board = EmulatedBoard(builds.image(environment), flash_file.erased_flash())
    samples = np.random.default_rng(0).integers(-_MICROVOLTS, _MICROVOLTS, _BLOCKS * BLOCK)
    taps = np.pad(filters.design(filters.BANK[Filter.NOISE]), (1, filters.TAP_GROUP))
    for address, values in ((_SAMPLES, samples), (_LATE_TAPS, taps), (_TAPS, taps[1:])):
        board.processor.write(address, values.astype("<i2").tobytes())
    return board


def _count(board: EmulatedBoard, kernel: str, calls: list[tuple[int, ...]]) -> tuple[Cost, bytes]:
    counter = StageCounter(board, {}, _STAGE)
    for arguments in calls:
        board.processor.call(board.image.function(kernel), *arguments)
    cost = Cost(*(round(each / BLOCK) for each in counter.take()[_STAGE]))
    return cost, board.processor.read(_OUT, BLOCK * _SAMPLE_BYTES)


def _ours() -> tuple[Cost, bytes]:
    first = _SAMPLES + ((_BLOCKS - 1) * BLOCK - TAPS) * _SAMPLE_BYTES
    even = (first, _LATE_TAPS, TAPS, _OUT, 2, BLOCK // 2)
    odd = (first + 2 * _SAMPLE_BYTES, _TAPS, TAPS, _OUT + _SAMPLE_BYTES, 2, BLOCK // 2)
    return _count(_prepared(builds.BOARD), "hl_fir", [even, odd])


def _stock() -> tuple[Cost, bytes]:
    board = _prepared(builds.BASELINE)
    function = board.image.function
    board.processor.call(function("arm_fir_init_q15"), _INSTANCE, TAPS, _TAPS, _STATE, BLOCK)
    starts = range(_SAMPLES, _SAMPLES + _BLOCKS * BLOCK * _SAMPLE_BYTES, BLOCK * _SAMPLE_BYTES)
    *filling, last = [(_INSTANCE, start, _OUT, BLOCK) for start in starts]
    for arguments in filling:
        board.processor.call(function("arm_fir_fast_q15"), *arguments)
    return _count(board, "arm_fir_fast_q15", [last])


def compare() -> tuple[Cost, Cost]:
    """Returns the cost per sample of our kernel and of the stock kernel, in that order."""
    (ours, our_outputs), (stock, stock_outputs) = _ours(), _stock()
    if our_outputs != stock_outputs:
        raise DeviceError("The stock FIR gave other results, so the counts cannot be compared.")
    return ours, stock
