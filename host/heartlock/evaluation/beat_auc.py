"""How well a beat model's outputs rank the beats of each class, whatever the threshold."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.special import log_softmax
from scipy.stats import mannwhitneyu

from heartlock.datasets import segments
from heartlock.datasets.aami import CLASSES
from heartlock.datasets.people import Person
from heartlock.model import blob
from heartlock.native.core_binding import CoreModel
from heartlock.records.selection import Selection


def areas(data: bytes, records: Sequence[Path], channel: str | None) -> dict[str, float]:
    """Returns the area under the ROC curve of each class against the rest, over detected beats."""
    core_model = CoreModel(data)
    people = [Person("", each.name, (each,), Selection(channel=channel)) for each in records]
    beats = segments.cut(people, core_model.model)
    labels = beats.label[beats.label != ""]
    scores = log_softmax(core_model.run(beats.inputs[beats.label != ""]) / blob.LOGIT_ONE, axis=1)
    found = {}
    for name, column in zip(CLASSES, np.transpose(scores), strict=True):
        own, others = column[labels == name], column[labels != name]
        if len(own) and len(others):
            found[name] = round(mannwhitneyu(own, others).statistic / len(own) / len(others), 3)
    return found
