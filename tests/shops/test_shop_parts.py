"""A shop that is really one or more simpler problems goes to their solvers."""

import dataclasses

import naive_shop
import numpy as np
import pytest

import horda
from horda import Machine, UsageError
from horda._kernels import clock
from horda._kernels.limits import LimitReached
from horda._problems import catalogue
from horda._problems.problem import Method

PLAIN = horda.generate(30, seed=1)
P, D = PLAIN.processing, PLAIN.due
OWN = np.arange(30) % 2

DISGUISES = {
    "one machine": {"processing": P, "due": D, "machines": 1, "release": 0 * P, "setups": 0},
    "one column": {"processing": P[:, None], "due": D},
    "an idle machine": {"processing": [[None, time] for time in P], "due": D},
    "free later": {"processing": P, "due": D + 50, "machines": [Machine("saw", 50)], "release": OWN * 50},
    "one release": {"processing": P, "due": D + 50, "release": [50] * 30},
    "one type": {"processing": P, "due": D, "setup_types": ["red"] * 30, "setups": 5},
    "own setups": {"processing": P - OWN, "due": D, "setups": OWN},
    "a pin": {"processing": [*P, 50], "due": [*(D + 50), 50], "machines": [Machine("saw", pinned=[30])]},
}


def side_by_side(*lists):
    """A shop in which each list has a machine of its own."""
    rows = [
        [time if other == machine else None for other in range(len(lists))]
        for machine, jobs in enumerate(lists)
        for time in jobs.processing
    ]
    weights = [np.ones(len(jobs)) if jobs.weights is None else jobs.weights for jobs in lists]
    due = np.concatenate([jobs.due for jobs in lists])
    return {"processing": rows, "due": due, "weights": np.concatenate(weights)}


def by_edd(p, d):
    return (p.cumsum() - d).clip(0).sum()


@pytest.mark.parametrize("disguise", DISGUISES)
def test_a_plain_list_in_disguise_takes_the_methods_of_plain_lists(disguise):
    shop = DISGUISES[disguise]
    ways = [{"method": name} for name in ("auto", "exact-memo", "mdd", "nbr+polish", "horda")]
    ways += [{"method": "horda", "regressor": by_edd}, {"model": horda.Model.shipped()}]
    for way in ways:
        found, plain = horda.solve(**shop, **way), horda.solve(PLAIN, **way)
        assert (found.objective, found.status) == (plain.objective, plain.status), way
    assert horda.lower_bound(**shop) == horda.lower_bound(PLAIN)


def test_machines_that_share_no_job_are_planned_apart():
    weighted, doubled = horda.generate(40, wmax=9), horda.Instance(P, D, weights=[2] * 30)
    lists = PLAIN, weighted, doubled
    for method in "auto", "prices", "wspt":
        found = horda.solve(**side_by_side(*lists), method=method)
        alone = [horda.solve(jobs, method=method) for jobs in lists]
        assert found.objective == sum(each.objective for each in alone)
        assert found.optimal == all(each.optimal for each in alone)
        if method != "auto":  # That one also breaks ties in a shop.
            assert found.sequences[1] == [30 + job for job in alone[1].order]
    assert horda.lower_bound(**side_by_side(*lists)) == sum(map(horda.lower_bound, lists))
    by_mdd = horda.solve(**side_by_side(PLAIN, doubled), method="mdd")
    assert by_mdd.objective == 3 * horda.solve(PLAIN, method="mdd").objective


def test_machines_that_are_linked_through_another_stay_together():
    rows = [[5, None, None, 1], [None, None, 1, 5], [None, 2, None, None], [None, None, 4, None]] * 2
    shop = {"processing": rows, "due": [0] * 8, "machines": [Machine(name) for name in "abcd"]}
    assert horda.solve(**shop).objective == naive_shop.optimum(shop)


def test_with_every_job_pinned_there_is_one_plan():
    machines = [Machine("saw", pinned=[2, 0]), Machine("mill", 1, pinned=[1])]
    found = horda.solve([1, 2, 3], [0, 0, 0], "edd", machines=machines, setups=10)
    assert (found.sequences, found.lower_bound, found.optimal) == ([[2, 0], [1]], 3 + 14 + 3, True)


@pytest.mark.parametrize(
    ("shop", "words"),
    [
        ({"release": OWN}, "release dates"),
        ({"machines": 2}, "machines"),
        ({"setups": 1}, "setups"),
        (
            {
                "processing": [[1, None]] * 10 + [[None, 1]] * 20,
                "weights": [2] + [1] * 29,
                "release": [0] * 29 + [1],
            },
            "weights and release dates",
        ),
    ],
)
def test_a_method_that_cannot_heed_a_feature_names_those_that_can(shop, words):
    shop = {"processing": P, "due": D} | shop
    for method in "mdd", "horda-nbr":
        with pytest.raises(UsageError, match=f"{method} cannot use {words}. Choose from") as refused:
            horda.solve(**shop, method=method)
    for method in str(refused.value).rstrip(".").split("from ")[1].split(", "):
        assert horda.solve(**shop, method=method, time_limit=0).method == method
    with pytest.raises(UsageError, match=f"regressor cannot use {words}. The method auto can"):
        horda.solve(**shop, method="horda", regressor=by_edd)


@pytest.mark.parametrize("limit", ["time_limit", "memory_limit"])
def test_a_limit_on_one_part_is_the_status_of_the_shop(limit):
    hard = horda.generate(300, 5000)
    found = horda.solve(**side_by_side(horda.Instance([2], [1]), hard), method="exact", **{limit: 0})
    assert found.status == limit
    assert 1 <= found.lower_bound <= 1 + horda.solve(hard).objective <= found.objective


@pytest.fixture
def slow_proofs(monkeypatch):
    """Solves lists of 10 and 30 jobs whose proofs take the seconds given, on a clock that only they move."""
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])

    def solve(seconds, time_limit):
        def prove(best, limits, _):
            left = limits.seconds_left
            now[0] += min(seconds[len(best.p)], left)
            if seconds[len(best.p)] > left:
                raise LimitReached("time_limit")
            best.raise_bound(best.cost)

        slow = dataclasses.replace(catalogue.TARDINESS, methods={"exact": Method(prove, proves=True)})
        monkeypatch.setattr(catalogue, "PROBLEMS", (slow,))
        found = horda.solve(**side_by_side(PLAIN, horda.generate(10)), method="exact", time_limit=time_limit)
        return found.status, found.seconds

    return solve


def test_parts_share_one_time_limit_and_pass_on_what_they_leave(slow_proofs):
    assert slow_proofs({10: 1, 30: 95}, 100) == ("optimal", 96)
    assert slow_proofs({10: 50, 30: 5}, 100) == ("optimal", 25 + 5 + 50)
    assert slow_proofs({10: 500, 30: 5}, 100) == ("time_limit", 100)
    assert slow_proofs({10: 500, 30: 500}, 100) == ("time_limit", 100)
