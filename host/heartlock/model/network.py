"""A trained network in floating point, independent of any framework.

Calling a layer runs it on an array with one row for each example.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Activation = Literal["linear", "relu", "tanh"]


@dataclass(frozen=True)
class Standardise:
    """Shifts and scales each input to zero mean and unit variance."""

    mean: Floats
    deviation: Floats

    def __call__(self, values: Floats) -> Floats:
        """Returns the standardised values."""
        return (values - self.mean) / self.deviation


@dataclass(frozen=True)
class Dense:
    """A fully connected layer and its activation."""

    weights: Floats  # a row for each neuron
    bias: Floats
    activation: Activation

    def __call__(self, values: Floats) -> Floats:
        """Returns the activations."""
        sums = values @ self.weights.T + self.bias
        if self.activation == "tanh":
            return np.tanh(sums)
        return np.maximum(sums, 0) if self.activation == "relu" else sums


@dataclass(frozen=True)
class Window:
    """A sliding window, without padding, over values that are stored channels last."""

    channels: int
    width: int
    stride: int

    def __call__(self, values: Floats) -> Floats:
        """Returns the windows' contents, indexed by example, position and value."""
        windows = sliding_window_view(values, self.width * self.channels, axis=1)
        return windows[:, :: self.stride * self.channels]


@dataclass(frozen=True)
class Convolution:
    """A one-dimensional convolution: `dense` applied at each position of `window`."""

    window: Window
    dense: Dense

    def __call__(self, values: Floats) -> Floats:
        """Returns the activations, flattened channels last."""
        return self.dense(self.window(values)).reshape(len(values), -1)


@dataclass(frozen=True)
class MaxPool:
    """Keeps each channel's maximum at each position of `window`."""

    window: Window

    def __call__(self, values: Floats) -> Floats:
        """Returns the maxima, flattened channels last."""
        shape = (len(values), -1, self.window.width, self.window.channels)
        highest: Floats = self.window(values).reshape(shape).max(axis=2)
        return highest.reshape(len(values), -1)


Step = Standardise | Dense | Convolution | MaxPool


@dataclass(frozen=True)
class Branch:
    """A chain of layers on the next `inputs` input values. Branch outputs are concatenated."""

    inputs: int
    layers: tuple[Step, ...]


def input_spans(branches: list[Branch]) -> list[range]:
    """Returns the input columns that each branch reads."""
    ends = np.cumsum([branch.inputs for branch in branches])
    return [range(end - branch.inputs, end) for branch, end in zip(branches, ends, strict=True)]


def run(branches: list[Branch], inputs: Floats) -> Floats:
    """Returns the network's outputs, with one row for each row of `inputs`."""
    outputs = []
    for branch, span in zip(branches, input_spans(branches), strict=True):
        values = inputs[:, span]
        for layer in branch.layers:
            values = layer(values)
        outputs.append(values)
    return np.concatenate(outputs, axis=1)


def agreement(outputs: Floats, integer_outputs: NDArray[np.int16]) -> float:
    """The correlation of a quantised network's outputs with those in floating point."""
    return float(np.corrcoef(outputs.ravel(), integer_outputs.ravel())[0, 1])
