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

    Such a unit's mean is tanh of its input, so the returned weights and bias suit a tanh layer.
    """
    weights = random.normal(0, _INITIAL_DEVIATION, (inputs.shape[1], neurons))
    bias = np.zeros(neurons)
    for _ in range(steps):
        visible = inputs[random.integers(len(inputs), size=_BATCH_SIZE)]
        hidden = np.tanh(visible @ weights + bias)
        states = np.sign(hidden - random.uniform(-1, 1, hidden.shape))
        reconstructed = states @ weights.T
        reconstructed_hidden = np.tanh(reconstructed @ weights + bias)
        weights += (
            _LEARNING_RATE
            * (visible.T @ hidden - reconstructed.T @ reconstructed_hidden)
            / _BATCH_SIZE
        )
        bias += _LEARNING_RATE * (hidden - reconstructed_hidden).mean(axis=0)
    return [weights, bias]
