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
    description: str
    steps: int
    learning_rate: float
    weight_decay: float = 0.0
    uses_xla: bool = True  # it is faster, but has no repeatable gradient for pooling


def optimise(
    variables: Sequence[Any],
    loss: Callable[[Any], Any],
    batch_for: Callable[[int], Any],
    schedule: Schedule,
    constrain: Callable[[], None],
) -> None:
    """Adam with cosine annealing. `constrain` puts the weights right after each step."""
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
    """The cosines of the batch's first half with its second. The diagonal is one person's pairs."""
    first, second = tf.split(tf.math.l2_normalize(features, axis=1), 2)
    return tf.matmul(first, second, transpose_b=True)


class Masks:
    """Keeps chosen weights of each layer at zero."""

    def __init__(self, layers: Sequence[Any]) -> None:
        self._layers = layers
        self._masks = [tf.Variable(tf.ones(layer.kernel.shape)) for layer in layers]

    def keep(self, index: int, kept: Any) -> None:
        self._masks[index].assign(tf.cast(kept, tf.float32))

    def apply(self) -> None:
        for layer, mask in zip(self._layers, self._masks, strict=True):
            layer.kernel.assign(layer.kernel * mask)
