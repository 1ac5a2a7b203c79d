"""Intervals and the paired test, on samples whose truth is known."""

import numpy as np
import pytest

from horda_jobs._benchmark.gaps import gap_text
from horda_jobs._benchmark.statistics import paired_difference


def without_a_true_difference(share_tied, trials=1000, pairs=60):
    """Gaps are skewed, and share their instance's hardness."""
    random = np.random.default_rng(0)
    for _ in range(trials):
        a, b = random.lognormal(size=pairs) * random.exponential(size=(2, pairs))
        yield paired_difference(a, np.where(random.random(pairs) < share_tied, a, b))


def test_with_no_true_difference_the_interval_covers_zero_95_times_in_100():
    found = list(without_a_true_difference(0))
    assert 0.935 <= np.mean([each.low <= 0 <= each.high for each in found]) <= 0.975
    assert 0.03 <= np.mean([each.p_value < 0.05 for each in found]) <= 0.07


def test_pairs_that_are_nearly_all_ties_raise_no_false_alarms():
    found = list(without_a_true_difference(0.95))
    assert np.mean([each.low <= 0 <= each.high for each in found]) >= 0.95
    assert np.mean([each.is_shown for each in found]) <= 0.05
    assert all(0 < each.p_value <= 1 for each in found)
    assert any(each.ties == 60 for each in found)


@pytest.mark.parametrize(
    ("wins", "p_value", "is_shown"), [(0, 1, False), (2, 1 / 2, False), (5, 1 / 16, False), (6, 1 / 32, True)]
)
def test_a_few_wins_among_ties_are_as_likely_as_so_many_heads(wins, p_value, is_shown):
    found = paired_difference(np.zeros(60), np.arange(60) < wins)
    assert (found.wins, found.ties, found.losses) == (wins, 60 - wins, 0)
    assert (found.p_value, found.is_shown) == (pytest.approx(p_value), is_shown)


def test_one_pair_has_no_interval():
    found = paired_difference([3], [1])
    assert (found.mean_difference, found.losses, found.is_shown) == (2, 1, False)
    assert np.isnan([found.low, found.high]).all()


def test_no_gap_is_rounded_to_nothing():
    texts = [gap_text(gap) for gap in (12.34567, 0.0024, -0.0000123, 0.0001, 0, -1e-18)]
    assert texts == ["12.3457", "0.0024", "-0.000012", "0.0001", "0.0000", "0.0000"]


def test_a_test_that_favours_the_other_side_is_no_support():
    found = paired_difference([-100] * 20 + [1] * 80, np.zeros(100))
    assert found.high < 0 and found.p_value < 0.05
    assert (found.test_favours, found.is_shown) == ("b", False)
