"""Lasso regression to the same number of weights in every neuron."""

import numpy as np
from sklearn.linear_model import lars_path_gram

from heartlock.model.network import Floats

_RIDGE = 1e-3  # neighbouring samples are nearly collinear
_PATH_STEPS_PER_WEIGHT = 20


def _chosen_inputs(gram: Floats, correlations: Floats, count: int) -> np.ndarray:
    """The inputs in use at the smallest penalty that leaves `count` of them.

    Least-angle regression gives the whole path of penalties, so none has to be searched for.
    """
    _, _, path = lars_path_gram(
        correlations, gram, n_samples=1, method="lasso", max_iter=count * _PATH_STEPS_PER_WEIGHT
    )
    sizes = np.count_nonzero(path, axis=0)
    solution = path[:, np.flatnonzero(sizes <= count)[-1]]
    return np.argsort(-np.abs(solution), kind="stable")[:count]


def sparsify(weights: Floats, inputs: Floats, count: int) -> Floats:
    """Returns weights that give nearly the same sums with `count` inputs for each neuron.

    `weights` has a column for each neuron, and `inputs` a row for each example.
    """
    gram = inputs.T @ inputs / len(inputs) + _RIDGE * np.eye(len(weights))
    sparse = np.zeros(weights.shape)
    for neuron, correlations in enumerate((gram @ weights).T):
        chosen = _chosen_inputs(gram, correlations, count)
        # Lasso shrinks what it keeps, so those weights are fitted again without the penalty.
        sparse[chosen, neuron] = np.linalg.solve(gram[np.ix_(chosen, chosen)], correlations[chosen])
    return sparse


def keep_largest(weights: Floats, count: int) -> Floats:
    """Magnitude pruning, which the paper compares Lasso with."""
    ranks = np.argsort(np.argsort(-np.abs(weights), axis=0, kind="stable"), axis=0)
    return np.where(ranks < count, weights, 0)
