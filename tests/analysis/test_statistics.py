"""Intervals, against SciPy and against how often they hold a known truth."""

import math

import numpy as np
import pytest
from scipy import stats

from tmasim.analysis.stats.intervals import Estimator, interval
from tmasim.analysis.studies.capacity_search import crossing


def paired(values, references):
    estimator = Estimator()
    for value, reference in zip(values, references, strict=True):
        estimator.add(value - reference, reference)
    return estimator


def test_the_interval_on_a_difference_is_that_of_the_paired_t_test():
    ours, baseline = [10.0, 31.0, 18.0, 44.0, 25.0], [14.0, 39.0, 19.0, 58.0, 31.0]
    expected = stats.ttest_rel(ours, baseline).confidence_interval()
    assert paired(ours, baseline).interval() == pytest.approx((-6.6, expected.low, expected.high))


def test_a_large_mean_does_not_swamp_a_small_spread():
    # The deviation is 1, and t for two degrees of freedom is 4.303.
    _, low, high = interval([1e12 - 1, 1e12, 1e12 + 1])
    assert high - low == pytest.approx(2 * 4.303 / math.sqrt(3), rel=1e-3)


def test_the_interval_on_a_percentage_holds_the_truth_19_times_in_20():
    generator, held = np.random.default_rng(1), 0
    for _ in range(2000):
        baseline = generator.normal(100, 15, 6)
        _, low, high = paired(0.7 * baseline + generator.normal(0, 8, 6), baseline).percent()
        held += low <= -30 <= high
    assert 0.935 < held / 2000 < 0.965


def test_a_percentage_has_no_interval_if_the_baseline_may_be_zero():
    mean, low, high = paired([0, 50], [1, 99]).percent()
    assert mean == -50
    assert math.isnan(low)
    assert math.isnan(high)


@pytest.mark.parametrize(
    ("differences", "verdict"),
    [
        ([], "no data"),
        ([math.nan, -5], "one replication"),
        ([0, 0], "same"),
        ([-5, -6, -4], "lower"),
        ([5, 6, 4], "higher"),
        ([-5, 1, -4], "may be noise"),
    ],
)
def test_verdicts(differences, verdict):
    assert paired(differences, [0] * len(differences)).verdict() == verdict


def test_a_crossing_lies_between_its_neighbours():
    # The means double every 10, so they reach 4 x 1.414 half way from 30 to 40.
    assert crossing([10, 20, 30, 40], [1, 2, 4, 8], 4 * math.sqrt(2)).rate == pytest.approx(35, abs=0.1)
    assert 10 < crossing([10, 20], [-3, 7], 5).rate < 20
    assert crossing([10, 20], [6, 7], 5).rate == -math.inf
    assert crossing([10, 20], [1, 2], 5).rate == math.inf


def test_the_interval_on_a_crossing_holds_the_truth_19_times_in_20():
    # Delay doubles every 8 flights an hour, and is 240 at 62. Each replication is mild or harsh at every rate.
    generator, rates, held = np.random.default_rng(2), np.arange(40, 90, 4), 0
    for _ in range(1000):
        luck = 1 + generator.normal(0, 0.25, (8, 1)) + generator.normal(0, 0.05, (8, len(rates)))
        delays = 240 * 2 ** ((rates - 62) / 8) * luck
        found = crossing(rates, delays.mean(axis=0), 240)
        mean, low, high = interval(map(found.of_replication, delays))
        assert mean == pytest.approx(found.rate)
        held += low <= 62 <= high
    assert 0.92 < held / 1000 < 0.98
