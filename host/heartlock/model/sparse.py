"""Converts between dense layers and the sparse forms that omit their zeros."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from heartlock.model.blob import Model
from heartlock.model.layers import BLOCK_SIDE, BYTE_BITS, Integers, Kind, Layer
from heartlock.model.network import Floats

# The runtime's limits.
_ROW_SPARSE_INPUTS_MAX = 256
BLOCKS_PER_ROW_MAX = 32


def _blocks_in_use(weights: Floats) -> NDArray[np.bool_]:
    blocks = weights.reshape(len(weights) // BLOCK_SIDE, BLOCK_SIDE, -1, BLOCK_SIDE)
    return np.asarray(np.any(blocks != 0, axis=(1, 3)))


def _first_in_use(in_use: NDArray[np.bool_]) -> Integers:
    """Returns each row's used columns, padded with unused ones so that rows are equally long."""
    count = int(in_use.sum(axis=1).max())
    return np.sort(np.argsort(~in_use, axis=1, kind="stable")[:, :count], axis=1)


def has_blocks(weights: Floats) -> bool:
    """Whether the weights suit the block-sparse form.

    Every row of blocks must have an all-zero block and at most BLOCKS_PER_ROW_MAX others, and over
    half of the weights in those others must be non-zero.
    """
    if any(size % BLOCK_SIDE for size in weights.shape):
        return False
    in_use = _blocks_in_use(weights)
    most = in_use.sum(axis=1).max()
    is_solid = np.count_nonzero(weights) > in_use.sum() * BLOCK_SIDE**2 / 2
    return bool(most < in_use.shape[1] and most <= BLOCKS_PER_ROW_MAX and is_solid)


def _input_columns(layer: Layer) -> Integers:
    """The input that each stored weight multiplies."""
    if layer.kind is Kind.ROW_SPARSE:
        return layer.columns
    inputs = layer.columns[..., None].astype(np.int64) * BLOCK_SIDE + np.arange(BLOCK_SIDE)
    return np.repeat(inputs.reshape(len(inputs), -1), BLOCK_SIDE, axis=0)


def smallest_form(layer: Layer, trained: Floats) -> Layer:
    """Returns a dense layer in block-sparse or row-sparse form, if either suits its zeros.

    The zeros are taken from `trained`, the unrounded weights, because rounding adds more zeros.
    """
    columns = _first_in_use(trained != 0)
    if has_blocks(trained):
        layer = replace(
            layer, kind=Kind.BLOCK_SPARSE, columns=_first_in_use(_blocks_in_use(trained))
        )
    elif 2 * columns.shape[1] < len(layer.source) <= _ROW_SPARSE_INPUTS_MAX:
        layer = replace(layer, kind=Kind.ROW_SPARSE, columns=columns)
    else:
        return layer
    return replace(layer, weights=np.take_along_axis(layer.weights, _input_columns(layer), axis=1))


def _as_dense(layer: Layer) -> Layer:
    weights = np.zeros((len(layer.target), len(layer.source)), np.int64)
    np.add.at(weights, (np.arange(len(weights))[:, None], _input_columns(layer)), layer.weights)
    no_columns = layer.columns[:0]
    return replace(
        layer, kind=Kind.DENSE, weights=weights, columns=no_columns, weight_bits=BYTE_BITS
    )


def with_dense_layers(model: Model) -> Model:
    """Returns an equivalent model with its sparse layers made dense, as stock CMSIS-NN needs."""
    kinds = (Kind.ROW_SPARSE, Kind.BLOCK_SPARSE)
    layers = (_as_dense(each) if each.kind in kinds else each for each in model.layers)
    return replace(model, layers=tuple(layers))
