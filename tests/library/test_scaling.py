"""No digit that can change the answer is lost in silence."""

from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import horda
import naive

pytestmark = pytest.mark.filterwarnings("error")


def exact_optimum(p, d, w):
    p, d, w = ([Fraction(str(value)) for value in column] for column in (p, d, w))
    return min(naive.timetable(p, d, w, [0] * len(p), [order])[-1] for order in permutations(range(len(p))))


@pytest.mark.parametrize("far", [999999999, 1e15, 2**58, 1e9 + 1 / 3])
@pytest.mark.parametrize("weights", [[10000001, 20000000, 30000000, 100000000], [1.45, 1.4, 1.4, 3], [1] * 4])
def test_a_far_due_date_takes_no_digits(far, weights):
    p, d = [1.25, 1.5, 0.75, 2], [1, 1, 1, far]
    schedule = horda.solve(p, d, weights=weights)
    assert (schedule.objective, schedule.verdict) == (float(exact_optimum(p, d, weights)), "proven optimal")
    assert schedule.instance.due[3] == far


def test_far_due_dates_keep_their_order():
    assert horda.solve([0.001, 3, 2, 1], [0, 2**56, 2**57, 2**58], "edd").order == [0, 1, 2, 3]


def test_times_give_up_their_last_digits_before_weights_lose_their_first():
    with pytest.warns(UserWarning, match="rounded"):
        schedule = horda.solve([1.00000000000001] * 3, [0, 0, 0], weights=[140.01, 140.02, 9000])
    assert schedule.order == [2, 1, 0]
    assert schedule.objective == pytest.approx(9000 + 2 * 140.02 + 3 * 140.01, rel=1e-9)


@pytest.mark.parametrize("one", [1.0, Decimal(1), np.float32(1), Fraction(2, 2)])
@pytest.mark.parametrize("kind", [int, Decimal, Fraction, np.uint64])
def test_a_large_whole_number_keeps_its_digits_beside_any_other(kind, one):
    schedule = horda.solve([kind(2**53 + 1), one], [2**53, 2**53 + 9])
    assert (schedule.objective, schedule.instance.rounded) == (1, False)


@pytest.mark.parametrize(
    "processing",
    [
        [2**53 + 1, 0.5],
        [Decimal("9007199254740992.5"), 1],
        [Fraction(2**54 + 1, 2), 1],
        [2.0**51 + 0.5, 1],
        [Decimal("0.1000000000000000000001"), 1],
    ],
)
def test_digits_that_no_float_holds_are_warned_of(processing):
    for function in horda.solve, horda.lower_bound:
        with pytest.warns(UserWarning, match="rounded"):
            function(processing, [0, 0])


@pytest.mark.parametrize("value", [Decimal("NaN"), Decimal("sNaN"), Decimal("-Infinity"), np.float32("inf")])
def test_no_kind_of_number_may_be_endless(value):
    with pytest.raises(horda.UsageError, match=r"job 1 .* not a finite number"):
        horda.Instance([1, 1], [1, value])


@pytest.mark.parametrize("wmax", [None, 10])
@pytest.mark.parametrize("parts", [3, 7, 60, 480, 3600, 86400])
def test_times_in_a_larger_unit_are_the_same_whole_numbers(parts, wmax):
    whole = horda.generate(30, wmax=wmax)
    for scaled in (lambda times: times / parts), (lambda times: times * (1 / parts)):
        instance = horda.Instance(scaled(whole.processing), scaled(whole.due), weights=whole.weights)
        assert all(map(np.array_equal, instance._ticks, whole._ticks))
        assert (instance.rounded, instance.resolution) == (False, 1 / parts)
        assert horda.solve(instance).objective == horda.solve(whole).objective / parts


def test_processing_times_keep_their_common_unit_beside_endless_due_dates():
    whole = horda.generate(90, wmax=10)
    due = (whole.due + np.random.default_rng(0).random(90)) / 60
    with pytest.warns(UserWarning, match="rounded"):
        schedule = horda.solve(whole.processing / 60, due, "exact", weights=whole.weights)
    ticks = schedule.instance._ticks.processing
    assert schedule.optimal and np.array_equal(ticks // np.gcd.reduce(ticks), whole.processing)


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_digits_is_exact_or_flagged_and_never_overflows(seed):
    random = np.random.default_rng(seed)
    p, d, w = (
        np.round(random.uniform(1, 10, 5) * 10.0 ** random.integers(0, 5), random.integers(0, 13))
        for _ in range(3)
    )
    d[0] *= 10.0 ** random.integers(0, 12)
    instance = horda.Instance(p, d, weights=w)
    ticks, order = instance._ticks, range(5)
    assert int(ticks.weights.sum()) * (int(ticks.processing.sum()) + int(ticks.due.max())) <= 2**59
    fractions = ([Fraction(str(value)) for value in column] for column in (p, d, w))
    cost = naive.timetable(*fractions, [0] * 5, [order])[-1]
    assert instance.objective(order) == pytest.approx(cost, rel=1e-5 if instance.rounded else 1e-15)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("abc", "cab"), ([0, 1, 2], [2, 0, 1]), ("abc", "bcd"), ("aab", "aba")]
)
@pytest.mark.parametrize("name", ["due", "weights"])
def test_series_whose_labels_are_in_other_places_are_refused(ours, theirs, name):
    columns = {"processing": pd.Series([4, 2, 3], list(ours)), "due": [4, 6, 5]}
    with pytest.raises(horda.UsageError, match="labels differ"):
        horda.solve(**columns | {name: pd.Series([5, 4, 6], list(theirs))})


@pytest.mark.parametrize(("ours", "theirs"), [("abc", "abc"), ([0, 2, 5], range(3)), ("abc", "xyz")])
def test_series_with_nothing_to_contradict_them_go_by_position(ours, theirs):
    assert horda.solve(pd.Series([4, 2, 3], list(ours)), pd.Series([4, 6, 5], list(theirs))).objective == 4
