"""Starting weights from a restricted Boltzmann machine, the first layer of a deep belief net."""

import numpy as np

from heartlock.training.beat_set import Batch

_BATCH_SIZE = 128
_LEARNING_RATE = 1e-3
_INITIAL_DEVIATION = 0.02


def pretrain(
    inputs: Batch, neurons: int, steps: int, random: np.random.Generator
) -> list[np.ndarray]:
    """One-step contrastive divergence, with Gaussian inputs and hidden units of ±1.

    Such a unit's mean is tanh of its input, so the result drops into a tanh layer as it is.
    """
    weights = random.normal(0, _INITIAL_DEVIATION, (inputs.shape[1], neurons))
    bias = np.zeros(neurons)
    for _ in range(steps):
        seen = inputs[random.integers(len(inputs), size=_BATCH_SIZE)]
        hidden = np.tanh(seen @ weights + bias)
        states = np.sign(hidden - random.uniform(-1, 1, hidden.shape))
        imagined = states @ weights.T
        imagined_hidden = np.tanh(imagined @ weights + bias)
        weights += _LEARNING_RATE * (seen.T @ hidden - imagined.T @ imagined_hidden) / _BATCH_SIZE
        bias += _LEARNING_RATE * (hidden - imagined_hidden).mean(axis=0)
    return [weights, bias]
