from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import horda
from horda.methods import NAMES, parse_method


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize(("p", "d", "least"), [([], [], 0), ([3], [-2], 5), ([0, 0, 2, 2], [-1, 0, 2, 2], 3)])
def test_edge_cases_are_valid_for_every_method(method, p, d, least):
    schedule = horda.solve(p, d, method, polish=True)
    assert sorted(schedule.order) == list(range(len(p)))
    assert schedule.total_tardiness == least


@pytest.mark.parametrize(
    "kind",
    [
        list,
        iter,
        np.array,
        lambda values: np.array(values, np.uint8),
        lambda values: np.array(values, np.float32),
        lambda values: pd.Series(values, index=[7, 5, 6]),
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: [Decimal(value) for value in values],
    ],
)
def test_any_sequence_of_numbers_will_do(kind):
    schedule = horda.solve(kind([4, 2, 3]), kind([4, 6, 5]))
    assert (schedule.order, schedule.total_tardiness, schedule.optimal) == ([0, 1, 2], 4, True)
    assert type(schedule.total_tardiness) is int


def test_a_schedule_reports_in_the_users_units():
    schedule = horda.solve([0.1 + 0.2, 0.25], [0.5, 0.1])
    assert (schedule.instance.rounded, schedule.instance.resolution) == (False, 0.01)
    assert schedule.order == [1, 0]
    assert schedule.start.tolist() == [0.25, 0]
    assert schedule.finish.tolist() == [0.55, 0.25]
    assert schedule.tardiness.tolist() == [0.05, 0.15]
    assert "total tardiness 0.2, proven optimal" in repr(schedule)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_endless_decimals_are_rounded_finely_and_flagged(unit):
    with pytest.warns(UserWarning, match="rounded"):
        schedule = horda.solve(np.sqrt([1 / 7, 2 / 11]) * unit, np.array([0.1, 0.2]) * unit)
    assert schedule.instance.rounded and schedule.verdict == "proven optimal for the rounded numbers"
    assert schedule.total_tardiness == pytest.approx(
        (2 * (1 / 7) ** 0.5 + (2 / 11) ** 0.5 - 0.3) * unit, rel=1e-12, abs=0
    )


def test_a_lone_third_is_exact():
    jobs = horda.Instance([1 / 3, 2], [0, 1])
    assert (jobs.rounded, jobs.resolution) == (False, 1 / 3)


@pytest.mark.parametrize(
    ("p", "d", "message"),
    [
        ([1, -2], [1, 1], "processing time of job 1 .* negative"),
        ([1, float("nan")], [1, 1], "processing time of job 1 .* finite"),
        ([1, 2], [float("inf"), 1], "due date of job 0 .* finite"),
        ([1, 2, 3], [1, 2], "job 2 .* no due date"),
        ([1, 2**70], [1, 2], "job 1 .* too large"),
        ([1, 2**58, 1], [1, 2, 3], "processing time of job 1 .* overflow"),
        ([1, 1, 1], [1, 2, -(2**58)], "due date of job 2 .* overflow"),
        ([1, "2"], [1, 2], "job 1 .* not a number"),
        ([1, 2], [float("nan"), 2], "due date of job 0 .* finite"),
        ([1, 2], pd.to_datetime(["2027-01-01", "2027-01-02"]), "job 0 .* not a number"),
        ([1, 2], np.ma.array([1, 2], mask=[False, True]), "job 1 .* not a number"),
        ([[1, 2]], [[1, 2]], "job 0 .* not a number"),
        ("12", [1, 2], "list of numbers"),
        ([1], None, "due dates are missing"),
    ],
)
def test_bad_jobs_are_named(p, d, message):
    with pytest.raises(ValueError, match=message):
        horda.solve(p, d)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("method", "best", "Unknown method 'best'. Choose from auto"),
        ("method", "exact@soon", "number of seconds"),
        ("time_limit", -1, "time_limit"),
        ("time_limit", float("nan"), "time_limit"),
        ("memory_limit", "4GB", "memory_limit"),
        ("threads", 0, "threads"),
        ("model", 3, "model"),
        ("decomposition", "both", "Unknown decomposition"),
    ],
)
def test_bad_arguments_are_named(name, value, message):
    with pytest.raises(ValueError, match=message):
        horda.solve([1], [1], **{name: value})


@pytest.mark.parametrize("order", [[0, 0], [0], [0, 2], [0.0, 1.0]])
def test_an_order_must_be_a_permutation(order):
    with pytest.raises(ValueError, match="exactly once"):
        horda.Instance([1, 2], [1, 2]).total_tardiness(order)


def test_method_suffixes_come_in_either_order():
    spec = parse_method("mdd+polish@2")
    assert spec == parse_method("mdd@2+polish")
    assert (spec.name, spec.polish, spec.time_limit, spec.proves) == ("mdd", True, 2, False)


def test_a_heuristic_claims_no_proof_unless_nothing_is_late():
    assert horda.solve([2, 2], [1, 1], "edd").status == "feasible"
    assert horda.solve([2, 2], [2, 4], "edd").status == "optimal"


def test_generated_instances_have_the_stated_ranges():
    instance = horda.generate(5000, 10, rdd=0.4, tf=0.5)
    assert set(instance.processing.tolist()) == set(range(1, 11))
    shares = instance.due / instance.processing.sum()
    assert (shares.min(), shares.max()) == pytest.approx((0.3, 0.7), abs=1e-3)
    assert horda.generate(200, rdd=1, tf=0.8).due.min() == 0


def test_an_instance_depends_on_its_arguments_alone():
    # Stored results name instances by these arguments, so the numbers may never change.
    instance = horda.generate(4, 100, seed=1)
    assert (instance.processing.tolist(), instance.due.tolist()) == ([25, 100, 43, 53], [70, 84, 108, 92])
    for change in {"seed": 2}, {"index": 1}, {"stream": "train"}, {"stream": "validation"}:
        assert horda.generate(4, 100, **{"seed": 1} | change) != instance


@pytest.mark.parametrize("change", [{"n": -1}, {"pmax": 0}, {"rdd": -0.1}, {"tf": 1.5}, {"stream": "test"}])
def test_bad_generator_arguments_are_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        horda.generate(**{"n": 5} | change)


@pytest.mark.parametrize("family", horda.FAMILIES)
def test_a_family_is_a_pure_function_of_its_arguments(family):
    first = horda.generate(50, family=family)
    assert first == horda.generate(50, family=family) != horda.generate(50, family=family, index=1)
    assert first.processing.min() >= 1
    assert (first == horda.generate(50, 7, family=family)) == (family != "uniform")
    assert len(horda.generate(0, family=family)) == 0


def test_the_families_have_their_shapes():
    def drawn(family):
        instance = horda.generate(20_000, family=family)
        return instance.processing, instance.due

    assert np.median(drawn("lognormal")[0]) == pytest.approx(np.exp(4), rel=0.05)
    p, d = drawn("bimodal")
    assert np.mean(p >= 300) == pytest.approx(0.2, abs=0.02) and not np.any((p > 30) & (p < 300))
    p, d = drawn("weekly")
    assert not np.any(d % (p.sum() // 20)) and 12 <= len(set(d)) <= 14
    p, d = drawn("long-first")
    assert np.std(d / p.sum() - 0.5 + 0.2 * p / 5000) == pytest.approx(0.02, rel=0.05)
    p, d = drawn("overload")
    assert np.std(d - np.cumsum(p) / 1.2) == pytest.approx(10_000, rel=0.05)
    p, d = drawn("in-step")
    assert np.ptp(np.cumsum(p) - d) == pytest.approx(20_000, rel=0.01)
    with pytest.raises(horda.UsageError, match="Unknown family 'round'"):
        horda.generate(5, family="round")
