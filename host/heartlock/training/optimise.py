"""The training loop that the authentication networks share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import keras
import tensorflow as tf

from heartlock.util.progress import tracked

_WARM_UP_SHARE = 0.02


@dataclass(frozen=True)
class Schedule:
    """The optimiser's settings for one training run."""

    description: str  # shown beside the progress bar
    steps: int
    learning_rate: float  # the peak, reached after the warm-up
    weight_decay: float = 0.0
    uses_xla: bool = True  # XLA is faster, but has no deterministic gradient for pooling


def optimise(
    variables: Sequence[Any],
    loss: Callable[[Any], Any],
    batch_for: Callable[[int], Any],
    schedule: Schedule,
    constrain: Callable[[], None],
) -> None:
    """Runs AdamW with warm-up and cosine annealing, and calls `constrain` after each step."""
    warm_up = int(schedule.steps * _WARM_UP_SHARE) + 1
    rate = keras.optimizers.schedules.CosineDecay(
        0.0, schedule.steps, warmup_target=schedule.learning_rate, warmup_steps=warm_up
    )
    optimizer = keras.optimizers.AdamW(rate, weight_decay=schedule.weight_decay, beta_2=0.99)
    optimizer.build(variables)

    def step(batch: Any) -> None:
        with tf.GradientTape() as tape:
            value = loss(batch)
        optimizer.apply(tape.gradient(value, variables))
        constrain()

    compiled_step = tf.function(step, jit_compile=schedule.uses_xla)
    for number in tracked(range(schedule.steps), schedule.description):
        compiled_step(batch_for(number))


def similarities(features: Any) -> Any:
    """The cosines of the batch's first half with its second. Genuine pairs are on the diagonal."""
    first, second = tf.split(tf.math.l2_normalize(features, axis=1), 2)
    return tf.matmul(first, second, transpose_b=True)


class Masks:
    """Keeps chosen weights of each layer at zero."""

    def __init__(self, layers: Sequence[Any]) -> None:
        self._layers = layers
        self._masks = [tf.Variable(tf.ones(layer.kernel.shape)) for layer in layers]

    def keep(self, index: int, kept: Any) -> None:
        """Sets the mask of layer `index`: `kept` is true for the weights that stay."""
        self._masks[index].assign(tf.cast(kept, tf.float32))

    def apply(self) -> None:
        """Zeroes the pruned weights of every layer."""
        for layer, mask in zip(self._layers, self._masks, strict=True):
            layer.kernel.assign(layer.kernel * mask)
