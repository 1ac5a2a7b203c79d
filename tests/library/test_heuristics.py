import numpy as np
import pytest
from hypothesis import given

import horda
import naive
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.tardiness import heuristics
from horda._problems.tardiness.greedy import MOST_SPLITS, estimating, run_horda
from horda._problems.tardiness.polish import WINDOW
from naive import random_jobs, seeded, tie_heavy

DECOMPOSITIONS = ["edd", "spt", "shorter"]


@seeded
@given(tie_heavy(most=30))
def test_constructive_rules_match_their_twins(jobs):
    p, d = jobs
    assert horda.solve(p, d, "mdd").order == naive.mdd(p, d)
    assert horda.solve(p, d, "nbr").order == naive.nbr(p, d)
    assert horda.solve(p, d, "psk").total_tardiness == naive.tardiness(p, d, naive.mdd(p, d))


def test_edd_and_spt_sort_the_input():
    assert horda.solve([3, 1, 2, 1], [5, 9, 5, 7], "edd").order == [2, 0, 3, 1]
    assert horda.solve([3, 1, 2, 1], [5, 9, 5, 7], "spt").order == [3, 1, 2, 0]


@pytest.mark.parametrize("method", ["psk", "nbr"])
def test_working_in_slices_changes_nothing(method, monkeypatch):
    instance = horda.generate(120)
    whole = horda.solve(instance, method=method).order
    monkeypatch.setattr(heuristics, "SLICE", 3000)
    assert horda.solve(instance, method=method).order == whole


@pytest.mark.parametrize("decomposition", DECOMPOSITIONS)
@seeded
@given(tie_heavy(least=6))
def test_horda_with_a_perfect_regressor_is_optimal(decomposition, jobs):
    best = Incumbent(Ticks(*jobs))
    run_horda(best, estimating(lambda p, d, _: naive.optimum(p, d)), decomposition, Limits())
    assert best.cost == naive.optimum(*jobs)


def test_horda_weighs_more_splits_than_fit_in_one_question():
    # A long job, then pairs of a tight job that gains by passing it and a slack one that opens a position.
    p = np.array([50] + [1, 3] * 24)
    d = np.array([0] + [due for pair in range(24) for due in (50 + 4 * pair, 50 + 4 * pair)])
    assert len(naive.splits(p, d, list(range(len(p))), 0, "edd")) > MOST_SPLITS
    for favourite in range(0, len(p), 5):

        def estimate(side_p, _d, _limits=None, favourite=favourite):
            return 1000 * abs(len(side_p) - favourite)

        best = Incumbent(Ticks(p, d))
        run_horda(best, estimating(estimate), "edd", Limits())
        assert best.cost == naive.horda_cost(p, d, estimate, "edd")


@pytest.mark.parametrize("decomposition", DECOMPOSITIONS)
@pytest.mark.parametrize(("method", "rule"), [("horda-mdd", naive.mdd), ("horda-nbr", naive.nbr)])
def test_horda_is_the_papers_algorithm(decomposition, method, rule):
    for seed in range(60):
        p, d = random_jobs(seed, 6, 36)
        expected = naive.horda_cost(p, d, lambda p, d: naive.tardiness(p, d, rule(p, d)), decomposition)
        assert horda.solve(p, d, method, decomposition=decomposition).total_tardiness == expected


@pytest.mark.parametrize("seed", range(8))
def test_polish_leaves_no_move_swap_or_window_that_gains(seed):
    p, d = random_jobs(seed, WINDOW + 1, WINDOW + 15)
    schedule = horda.solve(p, d, "edd", polish=True)
    assert schedule.method == "edd+polish"
    lists = p.tolist(), d.tolist()
    assert schedule.total_tardiness == min(
        naive.tardiness(*lists, o) for o in naive.neighbours(schedule.order)
    )
    front = schedule.order[:WINDOW]
    assert naive.tardiness(p, d, front) == horda.solve(p[front], d[front], "exact").total_tardiness


@pytest.mark.parametrize("method", ["exact", "exact-memo", "horda", "horda-mdd", "nbr", "mdd+polish"])
def test_ten_thousand_nested_subproblems_need_no_recursion(method):
    p = np.arange(10_000, 0, -1)
    schedule = horda.solve(p, np.zeros(10_000, int), method)
    assert schedule.order == list(range(9_999, -1, -1))


def test_the_users_regressor_sees_the_users_units():
    for seed in range(20):
        p, d = random_jobs(seed, 8, 30)
        schedule = horda.solve(p / 4, d / 4, "horda", regressor=lambda p, d: horda.solve(p, d).objective)
        assert schedule.objective == horda.solve(p, d).objective / 4


def test_the_users_method_is_costed_and_polished():
    def backwards(instance):
        return range(len(instance))[::-1]

    instance = horda.generate(30, wmax=5)
    plain, polished = (horda.solve(instance, method=backwards, polish=polish) for polish in (False, True))
    assert (plain.order, plain.method, plain.status) == (list(range(29, -1, -1)), "backwards", "feasible")
    assert polished.objective < plain.objective


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": lambda instance: [0] * len(instance)}, "exactly once"),
        ({"method": lambda instance: None}, "exactly once"),
        ({"method": "horda", "regressor": lambda p, d: float("nan")}, "finite number"),
        ({"method": "horda", "regressor": 3}, "must be a function"),
        ({"regressor": lambda p, d: 0}, 'goes with method="horda"'),
    ],
)
def test_a_slip_in_the_users_function_is_named(arguments, message):
    with pytest.raises(horda.UsageError, match=message):
        horda.solve(horda.generate(60), **arguments)
