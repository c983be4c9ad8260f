"""The classes of a user's own classifier, and the layers that give the core their scores."""

import math
import re
from dataclasses import replace

import numpy as np

from heartlock.datasets.aami import CLASSES
from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.model.arena import Arena, in_values
from heartlock.model.blob import Task
from heartlock.model.layers import BYTE_BITS, Kind, Layer
from heartlock.model.litert.translate import Translation
from heartlock.model.network import Floats

# A beat's probability of 1 becomes this logit, which the monitor treats as certain.
_CERTAIN_LOGIT = 8

# A layer's scale must be under 1/8, so the last layer multiplies by these and scales back.
_WIDENING_GAIN = 64
_WEIGHT = 64
_ABSENT_CLASS_BIAS = 1 - (1 << 30)
_MULTIPLIER_ONE = 1 << 31


def parse(text: str | None, task: Task) -> tuple[str, ...]:
    """Returns the names that --classes gives. One name is told apart from all the rest."""
    if task is Task.WINDOW:
        return _window_classes(text)
    names = tuple(re.sub(r"[,;\s]", "", (text or CLASSES).upper()))
    if len(set(names) & set(CLASSES)) != len(names) or names in ((), ("N",)):
        raise InputError("For --classes, give two or more of N, S, V, F and Q, each once.")
    return ("N", *names) if len(names) == 1 else names


def _window_classes(text: str | None) -> tuple[str, ...]:
    names = tuple(name.strip() for name in re.split("[,;]", text or "") if name.strip())
    if not names:
        raise InputError("Name the model's outputs, in order, as in --classes sinus,af,other.")
    if len(set(names)) < len(names) or len(names) > blob.WINDOW_CLASSES_MAX:
        raise InputError(f"--classes takes up to {blob.WINDOW_CLASSES_MAX} names, each once.")
    for name in names:
        if not name.isprintable() or len(name.encode()) > blob.NAME_BYTES_MAX:
            raise InputError(
                f"A class's name is up to {blob.NAME_BYTES_MAX} bytes of text, unlike {name!r}."
            )
    return ("not" if names == ("other",) else "other", *names) if len(names) == 1 else names


def scores_of(outputs: Floats, translation: Translation) -> Floats:
    """Returns a column for each class. A single output is the second class's."""
    if outputs.shape[1] > 1:
        return outputs
    return np.hstack([int(translation.is_probabilities) - outputs, outputs])


def with_scores(
    model: blob.Model, translation: Translation, classes: tuple[str, ...], arena: Arena
) -> blob.Model:
    """Gives the model the graph's layers, and then Q8 scores in the order that the core expects."""
    count = len(translation.output)
    if len(classes) != max(count, 2):
        raise InputError(
            f"The model has {count} outputs, and --classes names {len(classes)}. Name the class of "
            "each, in order."
        )
    is_window = model.task is Task.WINDOW
    wanted = classes if is_window else tuple(CLASSES)
    is_absent = np.array([name not in classes for name in wanted])
    places = np.array([classes.index(name) if name in classes else 0 for name in wanted])
    is_complement = (places == 0) & (count == 1)

    step = translation.last.scale / _WIDENING_GAIN / _WEIGHT  # the real value of 1 in the sum
    weights = np.where(is_absent, 0, np.where(is_complement, -_WEIGHT, _WEIGHT))
    bias = np.where(is_complement, round(translation.is_probabilities / step), 0)
    gain = _CERTAIN_LOGIT if translation.is_probabilities and not is_window else 1
    fraction, shift = math.frexp(step * gain * blob.LOGIT_ONE)
    last = Layer(
        Kind.ROW_SPARSE,
        translation.output,
        in_values(arena.take(2 * len(wanted))),
        weights[:, None],
        np.minimum(places, count - 1)[:, None],
        np.where(is_absent, _ABSENT_CLASS_BIAS, bias),
        int(fraction * _MULTIPLIER_ONE),
        shift,
        BYTE_BITS,
    )
    *layers, widening = translation.layers
    layers += [replace(widening, multiplier=_WIDENING_GAIN), last]
    names = classes if is_window else ()
    return replace(model, layers=tuple(layers), output=last.target, class_names=names)
