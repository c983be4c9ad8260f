import numpy as np
import pytest

from heartlock.evaluation.error_rates import Scores

NO_VERDICT = np.nan


def test_rates_of_a_small_table():
    values = [[0.9, 0.1], [0.4, 0.5], [0.3, 0.8], [0.2, 0.7]]
    curve = Scores(np.array([0, 0, 1, 1]), np.array(values)).curve()
    assert curve.equal_error_rate == 0.25
    assert curve.false_rejects_at(0) == 0.25
    assert curve.false_rejects_at(0.25) == 0


def test_no_verdict_is_a_reject_at_any_threshold():
    values = [[0.9, 0.1], [NO_VERDICT, NO_VERDICT], [0.1, 0.9], [0.1, 0.9]]
    curve = Scores(np.array([0, 0, 1, 1]), np.array(values)).curve()
    assert curve.equal_error_rate == curve.false_rejects_at(1) == 0.25


def test_equal_scores_are_not_told_apart():
    assert Scores(np.arange(5), np.ones((5, 5))).curve().equal_error_rate == 1


def test_two_normal_distributions_give_the_textbook_rate():
    owners = np.repeat(np.arange(40), 50)
    values = np.random.default_rng(0).normal(size=(len(owners), 40))
    values[np.arange(len(owners)), owners] += 2
    assert Scores(owners, values).curve().equal_error_rate == pytest.approx(0.159, abs=0.01)


def test_the_interval_is_over_people_and_not_over_trials():
    owners = np.repeat(np.arange(10), 100)
    values = np.random.default_rng(0).uniform(size=(len(owners), 10))
    values[np.arange(len(owners)), owners] = np.where(owners == 0, -1, 2)  # one always fails
    low, high = Scores(owners, values).equal_error_interval()
    assert (low, high) == (0, pytest.approx(0.3, abs=0.1))
