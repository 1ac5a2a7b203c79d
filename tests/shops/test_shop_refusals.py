"""Bad input is refused with a message that names the job, the type or the machine."""

import numpy as np
import pandas as pd
import pytest

import horda
from horda import Instance, Machine, UsageError
from horda.learning import harvest

JOBS = {"processing": [4, 2, 3], "due": [3, 4, 5]}
ROWS = [[4, None], [2, 3], [None, 5]]
KINDS = ["red", "blue", "red"]
PAIRS = {("red", "blue"): 7, ("blue", "red"): 2}
TYPED = {"setup_types": [0, 1, 0]}
SQUARE = [[0, 1], [1, 0]]


def refusal(**shop):
    with pytest.raises(UsageError) as refused:
        horda.solve(**JOBS | shop)
    return str(refused.value).replace(" (counting from 0)", "")


@pytest.mark.parametrize(
    ("shop", "words"),
    [
        ({"processing": [[1, 1], [None, np.nan], [1, 1]]}, "No machine can run job 1"),
        ({"processing": pd.DataFrame({"saw": [1, 1, None]})}, "No machine can run job 2"),
        ({"processing": [[1, 1], [1, 1], [1]]}, "Job 2 needs a processing time, or None, for each of 2"),
        ({"processing": [[1, 1], 1, [1, 1]]}, "Job 1 needs"),
        ({"processing": ROWS, "machines": 3}, "each of 3 machines, and has 2"),
        ({"processing": [[1, 1], [1, -2], [1, 1]]}, "job 1 on machine M2, -2, is negative"),
        ({"processing": [[1, 1], [1, 1], ["x", 1]]}, "job 2 on machine M1, 'x', is not a number"),
        ({"processing": np.full((3, 2), True)}, "job 0 on machine M1"),
        ({"processing": [[1, np.inf]] * 3}, "job 0 on machine M2, inf, is not a finite"),
        ({"processing": pd.DataFrame(ROWS, columns=["a", "b"]), "machines": ["b", "c"]}, "machines are b, c"),
        ({"processing": pd.DataFrame(ROWS, columns=["a", "b"]), "machines": 3}, "the columns a, b"),
        ({"processing": ROWS[:2]}, "job 2 has no processing time"),
        ({"release": [0, 1]}, "job 2 has no release date"),
        ({"release": [0, np.nan, 0]}, "release date of job 1, nan"),
        ({"release": 3}, "release dates must be a list"),
        ({"machines": 0}, "1 to 1,000 machines, not 0"),
        ({"machines": []}, "1 to 1,000 machines, not 0"),
        ({"machines": 2.0}, "a count or a list"),
        ({"machines": True}, "a count or a list"),
        ({"machines": [7]}, "horda.Machine or a name, not 7"),
        ({"machines": ["saw", Machine("saw")]}, "2 machines are called saw"),
        ({"machines": [Machine("saw", -1)]}, "of machine saw, -1, is negative"),
        ({"machines": [Machine("saw", "noon")]}, "of machine saw, 'noon', is not a number"),
        ({"machines": [Machine("saw", pinned=[3])]}, "saw has 3 pinned"),
        ({"machines": [Machine("saw", pinned=[-1])]}, "saw has -1 pinned"),
        ({"machines": [Machine("saw", pinned=[1, 1])]}, "Job 1 is pinned twice"),
        ({"machines": [Machine("a", pinned=[2]), Machine("b", pinned=[2])]}, "machine a, and to machine b"),
        ({"processing": ROWS, "machines": ["a", Machine("b", pinned=[0])]}, "Job 0 is pinned to machine b,"),
    ],
)
def test_jobs_and_machines(shop, words):
    assert words in refusal(**shop)


@pytest.mark.parametrize(
    ("shop", "words"),
    [
        ({"setups": SQUARE}, "2 rows for 3 jobs"),
        ({"setups": [1, 2]}, "job 2 has no setup"),
        ({"setups": [1, -2, 3]}, "setup of job 1, -2, is negative"),
        ({"setups": -1}, "change of type, -1, is negative"),
        (TYPED | {"setups": [[0, 1], [1]]}, "that of type 1 has 1 entries"),
        (TYPED | {"setups": np.ones((2, 3))}, "must be square"),
        (TYPED | {"setups": [[0, -1], [1, 0]]}, "from type 0 to type 1, -1, is negative"),
        (TYPED | {"setups": [[0, 1], [None, 0]]}, "from type 1 to type 0, None, is not a number"),
        (TYPED | {"setups": [SQUARE] * 3, "machines": 2}, "3 tables of setups for 2 machines"),
        (TYPED | {"setups": [SQUARE, [[0]]], "machines": 2}, "of machine M2 has 1 rows"),
        (TYPED | {"setups": [SQUARE, 5], "machines": 2}, "must be a table, not 5"),
        (TYPED | {"setups": [SQUARE, [[0, 1], [-1, 0]]], "machines": 2}, "type 0 on machine M2, -1"),
        (TYPED | {"setups": {"M1": SQUARE}, "machines": 2}, "no table for machine M2"),
        (TYPED | {"setups": SQUARE, "first_setups": [1]}, "1 first setups for 2 types"),
        (TYPED | {"setups": SQUARE, "first_setups": [1, -1]}, "first setup of type 1, -1, is negative"),
        ({"setup_types": [0, 2, 0], "setups": SQUARE}, "Job 1 has the type 2,"),
        ({"setup_types": [0, 0, -1], "setups": SQUARE}, "Job 2 has the type -1,"),
        ({"setup_types": ["red", "pink", "red"], "setups": PAIRS}, "Job 1 has the type 'pink',"),
        ({"setup_types": KINDS[:2], "setups": PAIRS}, "job 2 has no setup type"),
        ({"setup_types": "abc", "setups": 1}, "must be a list, not str"),
        ({"setup_types": [0, np.float64("nan"), 0], "setups": 1}, "type of job 1"),
        ({"setup_types": pd.Series(["a", "b", None], dtype="string"), "setups": 1}, "type of job 2"),
        ({"setup_types": KINDS, "setups": {("red", "blue"): 7}}, "no time from type 'blue' to type 'red'"),
        (
            {"setup_types": KINDS, "setups": [PAIRS, {("red", "blue"): 7}], "processing": ROWS},
            "no time from type 'blue' to type 'red' on machine M2",
        ),
        (
            {
                "setup_types": KINDS,
                "setups": PAIRS | {("pink", "red"): 1},
                "machines": [Machine("a", 0, "pink")],
            },
            "no time from type 'pink' to type 'blue'",
        ),
        ({"setup_types": KINDS, "setups": {"red": 7}}, "pairs of types, not 'red'"),
        ({"setup_types": KINDS, "setups": pd.DataFrame({"red": [0, 1]}, KINDS[:2])}, "'blue' needs a row"),
        ({"setup_types": KINDS, "setups": pd.DataFrame(0, KINDS, KINDS)}, "type 'red' twice"),
        ({"setup_types": KINDS, "setups": PAIRS, "first_setups": {"red": 1}}, "for the type 'blue'"),
        ({"setup_types": KINDS, "setups": PAIRS, "first_setups": [1, 2]}, "none for the type 'blue'"),
        (
            {"setup_types": KINDS, "setups": PAIRS, "machines": [Machine("saw", set_up_for="pink")]},
            "Machine saw is set up for the type 'pink',",
        ),
    ],
)
def test_setups(shop, words):
    assert words in refusal(**shop)


@pytest.mark.parametrize("name", ["release", "setup_types", "setups"])
def test_series_whose_labels_are_in_another_order(name):
    times = pd.Series([4, 2, 3], list("abc"))
    assert "job 0 is a in one and c in the other" in refusal(processing=times, **{name: times[::-1]})


def test_pins_that_are_no_list():
    with pytest.raises(UsageError, match="machine saw must be a list, not 2"):
        Machine("saw", pinned=2)


HUGE = 2**58


@pytest.mark.parametrize(
    ("shop", "owner"),
    [
        ({"processing": [[1, 1], [1, HUGE], [1, 1]]}, "processing time of job 1 on machine M2"),
        ({"release": [0, 0, HUGE]}, "release date of job 2"),
        ({"machines": ["saw", Machine("mill", HUGE)]}, "of machine mill"),
        ({"setups": [1, HUGE // 4, 1]}, "setup of job 1"),
        (TYPED | {"setups": [[0, 1], [HUGE // 4, 0]]}, "from type 1 to type 0"),
        (TYPED | {"setups": SQUARE, "first_setups": [0, HUGE]}, "first setup of type 1"),
        ({"release": [0, 2**40, 0], "weights": [1, 1, 2**30]}, "weight of job 2"),
    ],
)
def test_totals_that_could_overflow(shop, owner):
    assert owner in (message := refusal(**shop)) and "could overflow" in message


def test_the_largest_totals_that_are_taken_are_exact():
    late = 2**57
    found = horda.solve([1, 2, 3], [0, 0, 0], release=[late] * 3, machines=2, setups=1)
    assert (found.objective, found.optimal) == (3 * late + 1 + 3 + 4, True)


class Unreadable:
    """A list that fails the test if any of it is read."""

    def __init__(self, length):
        self.length = length

    def __len__(self):
        return self.length

    def __iter__(self):
        return self

    def __next__(self):
        raise AssertionError("It was read.")


@pytest.mark.parametrize(
    ("shop", "words"),
    [
        ({"processing": Unreadable(100_001), "machines": 2}, "100,000 jobs at most, not 100,001"),
        ({"machines": 10**12}, "1 to 1,000 machines"),
        ({"processing": [Unreadable(1000)] * 10_001}, "limit of 10,000,000 times"),
        (TYPED | {"setups": [Unreadable(5001)] * 5001}, "5,001 types"),
        (TYPED | {"setups": [[Unreadable(4000)] * 4000] * 2, "machines": 2}, "4,000 types"),
    ],
)
def test_limits_refuse_before_the_values_are_read(shop, words):
    assert words in refusal(**shop)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([1, 0, 2], "each of 2 machines, and this is a single order"),
        ([[1], [0], [2]], "each of 2 machines, and this has 3"),
        ([[1, 0], []], "Job 2 is missing"),
        ([[1, 0], [2, 1]], "Job 1 is there more than once"),
        ([[1, 0], [2, 3]], "There is no job 3"),
        ([[1, 0], [2.0]], "There is no job 2.0"),
        ([[1, 0], ["2"]], "There is no job '2'"),
        ([[1, 0], 2], "2 is no list"),
        ([[1], [0, 2]], "job 0 to machine mill, which cannot run it"),
        ([[0, 1], [2]], "Job 1 is pinned to place 1 of machine saw"),
    ],
)
def test_a_plan_that_cannot_be_run(plan, words):
    shop = {"processing": ROWS, "machines": [Machine("saw", pinned=[1]), "mill"]}
    assert words in refusal(**shop, method=lambda _: plan)
    assert words in (message := refusal(**shop, start_from=plan)) and "start_from" in message


def test_a_start_from_other_jobs():
    assert "There is no job 3" in refusal(start_from=horda.solve([1] * 4, [1] * 4))
    before, now = (horda.JobList(**JOBS, names=names) for names in ("abc", "abx"))
    assert "its job 2 is c, not x" in refusal(processing=now, due=None, start_from=horda.solve(before))


@pytest.mark.parametrize(("name", "value"), [("seed", -1), ("seed", 0.5), ("threads", 0), ("on_improve", 3)])
def test_the_options_of_a_solve(name, value):
    assert refusal(**{name: value}).startswith(f"{name} must be")


@pytest.mark.parametrize("name", ["release", "machines", "setup_types", "setups", "first_setups"])
def test_an_instance_takes_no_more_of_a_shop(name):
    for call in horda.solve, horda.lower_bound:
        with pytest.raises(UsageError, match=f"has its own {name}"):
            call(Instance(**JOBS), **{name: 1})


def test_nothing_that_learns_ignores_a_shop():
    with pytest.raises(UsageError, match="cannot use machines"):
        horda.Model.shipped().estimate(ROWS, JOBS["due"])
    for shop, words in ({"release": [0, 1, 0]}, "release dates"), ({"setups": 1}, "setups"):
        with pytest.raises(UsageError, match=words):
            harvest(Instance(**JOBS, **shop), "whole")
        assert f"model cannot use {words}" in refusal(**shop, model=horda.Model.shipped())
