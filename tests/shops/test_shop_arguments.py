"""Every form in which a shop can be given means the same shop."""

import copy
import pickle
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from naive_shop import in_tenths, random_shop

import horda
from horda import Instance, Machine

DUE = [3, 4, 5]
ROWS = [[4, None], [2, 3], [None, 5]]
MACHINES = ["saw", "mill"]
COLOURS, KINDS = ["red", "blue"], ["red", "blue", "red"]
TABLE, OTHER = [[0, 7], [2, 0]], [[0, 1], [9, 0]]


def with_blank(blank):
    return [[blank if time is None else time for time in row] for row in ROWS]


def frame(table, labels=COLOURS):
    return pd.DataFrame(table, index=labels, columns=labels)


def pairs(table):
    return {("red", "blue"): table[0][1], ("blue", "red"): table[1][0]}


def setups_along(plan, **shop):
    """Those of three jobs, when they run as planned."""
    shop = {"processing": [1, 1, 1], "due": DUE} | shop
    return horda.solve(**shop, method=lambda _: plan).setup.tolist()


def rebuilt(jobs):
    names = "weights", "release", "machines", "setup_types", "setups", "first_setups", "own_setups"
    return Instance(jobs.processing, jobs.due, **{name: getattr(jobs, name) for name in names})


@pytest.mark.parametrize(
    "rows",
    [
        *map(with_blank, [np.nan, np.float32("nan"), Decimal("NaN"), pd.NA]),
        tuple(map(tuple, ROWS)),
        (iter(row) for row in ROWS),
        [map(Decimal, row) for row in with_blank("NaN")],
        np.array(ROWS),
        np.array(ROWS, np.float32),
        list(np.array(ROWS, float)),
        np.ma.masked_equal(with_blank(-1), -1),
        pd.Series(ROWS, index=list("abc")),
        pd.DataFrame(ROWS),
        pd.DataFrame(ROWS, dtype="Int64"),
        pd.DataFrame(ROWS, columns=MACHINES)[["mill", "saw"]],
    ],
)
def test_times_on_each_machine(rows):
    jobs = Instance(rows, DUE, machines=MACHINES)
    assert jobs == Instance(ROWS, DUE, machines=MACHINES)
    np.testing.assert_array_equal(jobs.processing, with_blank(np.nan))
    assert jobs.objective([[0], [1, 2]]) == 1 + 0 + 3


def test_machines_are_named_after_the_columns_or_numbered():
    assert Instance(pd.DataFrame(ROWS, columns=MACHINES), DUE).machines == (Machine("saw"), Machine("mill"))
    for jobs in Instance(ROWS, DUE), Instance(DUE, DUE, machines=np.int64(2)):
        assert jobs.machines == (Machine("M1"), Machine("M2"))
    mixed = Instance(DUE, DUE, machines=iter(["saw", Machine("mill", 2, pinned=np.array([1]))]))
    assert mixed.machines == (Machine("saw"), Machine("mill", 2, pinned=[1]))


def test_a_frame_keeps_every_digit_of_a_column_beside_one_with_blanks():
    rows = pd.DataFrame({"saw": [2**53 + 1, 1], "mill": [np.nan, 1]})
    assert Instance(rows, [0, 0]).objective([[0], [1]]) == 2**53 + 2


@pytest.mark.parametrize(
    "release",
    [(0, 9, -2), iter([0, 9, 0]), np.array([0.0, 9, 0]), pd.Series([0, 9, 0]), map(Decimal, "090")],
)
def test_release_dates(release):
    assert horda.solve([1, 1, 1], DUE, "edd", release=release).start.tolist() == [0, 9, 10]


@pytest.mark.parametrize(
    ("kinds", "setups"),
    [
        ([0, 1, 0], TABLE),
        (np.array([0.0, 1, 0]), np.array(TABLE, np.uint8)),
        (iter([0, 1, 0]), (iter(row) for row in TABLE)),
        ([0, 1, 0], [TABLE]),
        (KINDS, frame(TABLE)),
        (pd.Series(KINDS, dtype="category"), frame(TABLE)[["blue", "red"]]),
        (np.array(KINDS), frame([[None, 7], [2, None]])),
        (KINDS, pairs(TABLE)),
        (KINDS, pairs([[0, Decimal(7)], [2.0, 0]]) | {("green", "red"): 1}),
        (KINDS, {"M1": pairs(TABLE)}),
        (None, [[0, 7, 0], [0, 0, 2], [0, 0, 0]]),
    ],
)
def test_a_table_goes_from_its_row_to_its_column(kinds, setups):
    assert setups_along([0, 1, 2], setup_types=kinds, setups=setups) == [0, 7, 2]


@pytest.mark.parametrize(
    ("types", "setups"),
    [
        ([0, 1], [TABLE, OTHER]),
        ([0, 1], (np.array(TABLE), OTHER)),
        ([0, 1], np.array([TABLE, OTHER])),
        (COLOURS, [frame(TABLE), frame(OTHER).iloc[::-1]]),
        (COLOURS, [pairs(TABLE), frame(OTHER)]),
        (COLOURS, {"mill": pairs(OTHER), "saw": frame(TABLE)}),
    ],
)
def test_a_table_for_each_machine(types, setups):
    red, blue = types
    machines = [Machine("saw", set_up_for=blue), Machine("mill", set_up_for=blue)]
    shop = {"setup_types": [red, blue, red], "setups": setups, "machines": machines}
    assert setups_along([[0, 1], [2]], **shop) == [2, 7, 9]


def test_a_machine_needs_no_times_for_types_that_it_cannot_run():
    shop = {"setup_types": ["red", "blue", "blue"], "setups": [pairs(TABLE), {}]}
    assert setups_along([[0, 1], [2]], processing=ROWS, **shop) == [0, 7, 0]
    shop = {"setup_types": ["red", "blue", "pink"], "setups": pairs(TABLE) | {("pink", "pink"): 0}}
    assert setups_along([[0, 1], [2]], processing=[[1, None], [1, None], [None, 1]], **shop) == [0, 7, 0]


def test_one_number_is_for_a_change_and_a_jobs_own_time_is_also_for_the_start():
    kinds = ["red", "red", "blue"]
    assert setups_along([0, 1, 2], setup_types=kinds, setups=5) == [0, 0, 5]
    assert setups_along([0, 1, 2], setups=Decimal("0.5")) == [0, 0.5, 0.5]
    assert setups_along([0, 1, 2], setup_types=kinds, setups=iter([4, 5, 6])) == [4, 0, 6]
    assert setups_along([0, 1, 2], setups=pd.Series([4, 5, 6])) == [4, 5, 6]
    for state, first in ("red", 0), ("green", 4):
        ready = [Machine("saw", set_up_for=state)]
        assert setups_along([0, 1, 2], setup_types=kinds, setups=[4, 5, 6], machines=ready) == [first, 0, 6]


@pytest.mark.parametrize(
    ("kinds", "setups", "first"),
    [
        (KINDS, frame(TABLE), [3, 8]),
        (KINDS, frame(TABLE), pd.Series({"blue": 8, "red": 3})),
        (KINDS, pairs(TABLE), {"blue": 8, "red": 3}),
        (KINDS, 1, 8),
        (KINDS, None, {"blue": 8, "red": 3}),
        ([0, 1, 0], [1, 1, 1], iter([3, 8])),
        ([0, 1, 0], {(1, 0): 2, (0, 1): 7}, [3, 8]),
    ],
)
def test_first_setups(kinds, setups, first):
    assert setups_along([1, 0, 2], setup_types=kinds, setups=setups, first_setups=first)[1] == 8


@pytest.mark.parametrize("labels", [list("cab"), [2, 0, 1]])
def test_without_types_labelled_setups_follow_the_jobs_labels(labels):
    times, ordered = pd.Series([1, 1, 1], labels), sorted(labels)
    table = frame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], ordered)
    for setups in table, table.stack().to_dict():
        assert setups_along([0, 1, 2], processing=times, setups=setups) == [0, 5, 1]
    first = pd.Series([7, 8, 9], ordered)
    assert setups_along([0, 1, 2], processing=times, first_setups=first) == [9, 0, 0]


def test_all_times_share_one_exact_scale():
    machines = [Machine("saw", Decimal("0.125"), 0), Machine("mill", 9)]
    tables = [np.array([[0, 0.1], [0, 0]], np.float32), np.zeros((2, 2))]
    jobs = Instance([0.2], [0], release=[0.01], machines=machines, setup_types=[1], setups=tables)
    assert (jobs.objective([[0], []]), jobs.resolution, jobs.rounded) == (0.425, 0.001, False)


@pytest.mark.parametrize(
    "shop",
    [
        {"machines": 2},
        {"machines": 2, "weights": [], "release": [], "setup_types": [], "setups": TABLE},
        {"machines": 2, "setups": []},
        {"machines": 2, "setups": 3, "first_setups": []},
        {"machines": 2, "setups": {}},
        {"machines": 2, "setups": np.empty((2, 0, 0))},
        {"processing": np.empty((0, 2))},
        {"processing": pd.DataFrame(columns=MACHINES)},
    ],
)
def test_no_jobs(shop):
    shop = {"processing": [], "due": []} | shop
    found = horda.solve(**shop, start_from=[[], []])
    assert (found.sequences, found.objective, found.optimal) == ([[], []], 0, True)
    assert horda.lower_bound(**shop) == 0


def test_a_shop_comes_back_from_its_attributes_and_from_a_pickle():
    shops = [random_shop(seed) for seed in range(150)]
    instances = [Instance(**each) for each in (*shops, *map(in_tenths, shops[:50]))]
    instances += [horda.generate(8, family=family) for family in horda.SHOP_FAMILIES]
    ready = [Machine("saw", set_up_for="blue")]
    instances += [Instance(DUE, DUE, machines=ready, setup_types=KINDS, setups=pairs(TABLE))]
    for jobs in instances:
        found = horda.solve(jobs, method="edd")
        for twin in rebuilt(jobs), pickle.loads(pickle.dumps(jobs)), copy.deepcopy(jobs):
            assert twin == jobs and twin.objective(found.sequences) == found.objective
        assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    "change",
    [
        {"processing": with_blank(9)},
        {"release": [0, 0, 2]},
        {"machines": ["saw", "lathe"]},
        {"machines": ["saw", Machine("mill", free_from=1)]},
        {"machines": ["saw", Machine("mill", set_up_for=0)]},
        {"machines": ["saw", Machine("mill", pinned=[1])]},
        {"setup_types": [0, 1, 1]},
        {"setups": OTHER},
        {"first_setups": [0, 1]},
    ],
)
def test_any_difference_makes_another_shop(change):
    shop = {"processing": ROWS, "due": DUE, "release": [0, 0, 1], "machines": MACHINES}
    shop |= {"setup_types": [0, 1, 0], "setups": TABLE}
    assert Instance(**shop) == Instance(**shop) != Instance(**shop | change)


def test_a_shop_cannot_be_changed_through_its_arguments_or_attributes():
    shop = {"processing": [[4, 1], [2, 3]], "release": [0, 1], "setup_types": [0, 1], "setups": TABLE}
    arrays = {name: np.array(each) for name, each in (shop | {"first_setups": [1, 2]}).items()}
    jobs = Instance(due=[0, 0], **arrays)
    for name, array in arrays.items():
        array[:] = 0
        with pytest.raises(ValueError, match="read-only"):
            getattr(jobs, name)[0] = 0
    assert jobs.objective([[0, 1], []]) == 5 + 14


@pytest.mark.parametrize("form", ["few types", "own times", "one number"])
def test_memory_does_not_grow_with_the_square_of_the_jobs(form):
    def solve(n):
        times = np.arange(n) % 9 + 1
        setups = {"few types": TABLE, "own times": times, "one number": 3}[form]
        types = times % 2 if form == "few types" else None
        horda.solve(times, times * 50, "wspt", machines=3, release=times, setup_types=types, setups=setups)

    solve(10)
    tracemalloc.start()
    try:
        solve(10_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10_000**2 / 5


def test_a_plan_may_hold_any_kind_of_whole_number():
    jobs = Instance(ROWS, DUE)
    plans = [((0,), range(1, 3)), (iter(each) for each in [[0], [1, 2]]), [[np.array(0)], pd.Series([1, 2])]]
    assert [jobs.objective(plan) for plan in plans] == [4, 4, 4]
