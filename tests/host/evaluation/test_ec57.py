import pytest

from heartlock.datasets.aami import Beats
from heartlock.evaluation.ec57 import Score, compare


def detection(reference, detected, **options):
    options.setdefault("start", 0)
    beats = [Beats(times, "N" * len(times)) for times in (reference, detected)]
    return compare(*beats, rate=360, **options).detection()


@pytest.mark.parametrize(
    ("reference", "detected", "expected"),
    [
        ([1, 2, 3], [1, 2, 3], Score(3, 0, 0)),
        ([1, 2, 3], [], Score(0, 3, 0)),
        ([], [1], Score(0, 0, 1)),
        ([1, 2], [1.15, 2.153], Score(1, 1, 1)),
        ([1, 2], [0.9, 1.01, 2], Score(2, 0, 1)),
        ([1, 1.2, 2], [1.14, 2], Score(2, 1, 0)),
        ([1, 1.2], [1.11, 1.21], Score(2, 0, 0)),
    ],
)
def test_pairing(reference, detected, expected):
    assert detection(reference, detected) == expected


def test_the_learning_period():
    assert detection([1, 300.05, 301], [7, 299.95, 301], start=300) == Score(2, 0, 0)
    assert detection([299.98, 301], [300.02, 301], start=300) == Score(1, 0, 0)
    assert detection([301], [], start=300) == Score(0, 1, 0)


def test_flutter_is_not_scored():
    assert detection([1, 2.5, 5], [1, 2.2, 3.5, 5], flutter=[(2, 4)]) == Score(2, 0, 0)


def test_class_scores_forgive_what_bxb_forgives():
    reference = Beats([1, 2, 3, 4, 5, 6, 7], "VVFQNFV")
    confusion = compare(reference, Beats([1, 2, 3, 4, 5, 6, 8], "VNVVVSV"), 360, start=0)
    assert confusion.of_class("V") == Score(true=1, missed=2, false=2)
    assert confusion.of_class("S") == Score(true=0, missed=0, false=1)
