"""How a user states a factory, and what is refused."""

import io
import json
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from naive_factory import random_factory

import horda
from horda._problems.generator import drawn_features

TIMES = [{"saw": 3}, {"mill": 2, "lathe": 4}, {"saw": 1}]
LINKED = {"processing": TIMES, "due": [None, 4, 9], "after": [[], [0], []]}


def test_the_timing_rule_in_one_example():
    machines = [horda.Machine("press", closed=[(9, 12), (4, 6), (5, 7)]), "oven"]
    factory = horda.Instance(
        [{"press": 4}, {"oven": 2}, {"press": 2}],
        [None, 10, 10],
        machines=machines,
        after=[None, 0, ()],
        waits=[3, None, 0],
        tools=[None, "die", "die"],
        setup_types=["a", "a", "b"],
        setups=1,
        first_setups=1,
    )
    schedule = horda.Schedule(factory, [0, 1, 2])
    assert schedule.setup_start.tolist() == [0, 0, 13]
    assert (schedule.start.tolist(), schedule.finish.tolist()) == ([1, 11, 14], [8, 13, 16])
    assert schedule.tardiness.tolist() == [0, 3, 6]


def test_routings_are_operations_with_links():
    routings = [[{"saw": 3}, {"mill": 2, "lathe": 4}], [{"saw": 1}]]
    by_job = horda.Instance.from_routings(
        routings, [4, None], [2, 1], [0, 5], waits=[[1, 0], 0], tools=["die", [None]], jobs=["table", "shelf"]
    )
    assert by_job == horda.Instance(
        TIMES,
        [None, 4, None],
        weights=[2, 2, 1],
        release=[0, 0, 5],
        after=[[], [0], []],
        waits=[1, 0, 0],
        tools=["die", "die", None],
        jobs=["table", "table", "shelf"],
    )
    assert [machine.name for machine in by_job.machines] == ["saw", "mill", "lathe"]
    assert by_job.choices == TIMES and by_job.tool_copies == {"die": 1}
    assert np.array_equal(by_job.processing[1], [np.nan, 2, 4], equal_nan=True)


def test_a_mapping_names_machines_or_counts_them():
    by_rows = horda.solve([[3, None], [2, 1]], [1, 1]).machine.tolist()
    for mappings, machines in [
        ([{0: 3}, {1: 1, 0: 2}], None),
        ([{0: 3}, {0: 2, 1: 1}], 2),
        ([{0: 3, 1: None}, {0: 2, 1: 1}], ["saw", "mill"]),
        ([{7: 3}, {7: 2, 9: 1}], ["7", "9"]),
        (pd.Series([{"M1": 3}, {"M2": 1, "M1": 2}]), 2),
    ]:
        assert horda.solve(mappings, [1, 1], machines=machines).machine.tolist() == by_rows == [0, 1]


def test_columns_of_a_data_frame_may_have_blanks():
    frame = pd.DataFrame(
        {"due": [None, 4, 9], "weight": [None, 2, 1], "after": [None, 0, None], "tool": ["die", None, "die"]}
    )
    factory = horda.Instance(
        TIMES, frame["due"], weights=frame["weight"], after=frame["after"], tools=frame["tool"]
    )
    assert factory.after == ((), (0,), ()) and factory.tools == ("die", None, "die")
    assert horda.solve(factory).objective == 2


def test_a_predecessor_may_be_a_whole_float():
    assert horda.Instance(TIMES, [4, 4, 9], after=[[], [0.0], [0.0, 1.0]]).after == ((), (0,), (0, 1))


def test_a_job_without_a_due_date_is_never_late():
    schedule = horda.solve([10**6, 2, 3], [None, 2, 4])
    assert schedule.optimal and schedule.order == [1, 2, 0] and schedule.tardiness.tolist() == [0, 0, 1]
    assert schedule.to_frame()["due"].isna().tolist() == [False, False, True]


def test_decimals_give_the_plan_of_whole_numbers():
    for seed in range(60):
        arguments, whole = random_factory(seed)
        for name in "due", "release", "waits", "first_setups", "own_setups":
            if arguments.get(name) is not None:
                arguments[name] = [None if time is None else time / 10 for time in arguments[name]]
        if "setups" in arguments:
            arguments["setups"] = np.array(arguments["setups"]) / 10
        arguments["processing"] = [
            {name: time / 10 for name, time in row.items()} for row in arguments["processing"]
        ]
        arguments["machines"] = [
            horda.Machine(
                **vars(each) | {"free_from": each.free_from / 10, "closed": np.array(each.closed) / 10}
            )
            for each in arguments["machines"]
        ]
        tenths = horda.solve(**arguments)
        assert not tenths.instance.rounded and tenths.objective == horda.solve(whole).objective / 10, seed


def test_a_factory_comes_back_equal_from_json_and_from_a_pickle():
    drawn = [horda.generate(40, family=family) for family in horda.FACTORY_FAMILIES]
    for factory in drawn + [random_factory(seed)[1] for seed in range(60)]:
        assert horda.read(io.StringIO(factory.to_json())) == factory == pickle.loads(pickle.dumps(factory))
    assert drawn[0] != horda.generate(40, family="job-shop", seed=1)


def test_memory_does_not_grow_with_operations_times_machines():
    routings = [[{(7 * job + step) % 1000: 5} for step in range(10)] for job in range(2000)]
    tracemalloc.start()
    factory = horda.Instance.from_routings(routings, range(2000))
    horda.Schedule(factory, range(len(factory))).to_frame()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 1000 * 8 / 4


@pytest.mark.parametrize("family", horda.FACTORY_FAMILIES)
def test_a_family_has_n_operations_and_the_features_that_it_declares(family):
    for n in 0, 1, 2, 7, 33, 200:
        for seed in range(4):
            factory = horda.generate(n, family=family, seed=seed)
            assert len(factory) == n and factory._features <= drawn_features(family)
            assert len(horda.solve(factory, method="edd").order) == n


@pytest.mark.parametrize("family", horda.FACTORY_FAMILIES)
def test_a_family_draws_only_factories(family):
    for index in range(40):
        assert horda.generate(100, family=family, index=index)._features & {"links", "calendars", "tools"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"after": [[2], [0], [1]]},
            r"circle: operation 0 \(counting from 0\) follows 2, which follows 1, which follows 0",
        ),
        ({"after": [[], [1], []]}, r"circle: operation 1 .* follows 1\."),
        ({"after": [[], [3], []]}, "Operation 1 .* follows 3, which is not the index"),
        ({"after": [[], [0.5], []]}, "Operation 1 .* follows 0.5"),
        ({"after": [[], [-1], []]}, "Operation 1 .* follows -1"),
        ({"after": [[], "saw", []]}, "Operation 1 .* follows 'saw'"),
        ({"after": [[], [0]]}, "job 2 .* has no predecessor list"),
        ({"after": {1: [0]}}, "after must be a list"),
        ({"waits": [0, -1, 0]}, "wait of operation 1 .*, -1, is negative"),
        (
            {"tools": [None, "die", "die"], "tool_copies": {"die": 0}},
            "Operation 1 .* 'die', which has 0 copies",
        ),
        ({"tools": [None, "die", "die"], "tool_copies": {"die": 1.5}}, "1.5 copies"),
        ({"tools": [None, ["die", "jig"], None]}, "tool of operation 1 .* not a single label"),
        ({"tool_copies": {"die": 2}}, "tool_copies needs tools"),
        ({"jobs": ["A"]}, "job 1 .* has no job label"),
        ({"machines": ["saw", "mill"]}, "Operation 1 .* 'lathe', which is not one of the machines"),
        ({"processing": [{"saw": 3}, {}, {"saw": 1}]}, "No machine can run operation 1"),
        ({"processing": [{"saw": 3}, 2, {"saw": 1}]}, "Operation 1 .* needs a mapping"),
        (
            {"processing": [{"saw": 3}, {"mill": -2}, {"saw": 1}]},
            "operation 1 .* on machine mill, -2, is negative",
        ),
        (
            {"machines": [horda.Machine("saw", closed=[(5, 3)]), "mill", "lathe"]},
            "saw is closed from 5 to 3, which ends before",
        ),
        (
            {"machines": [horda.Machine("saw", closed=[(5, np.inf)]), "mill", "lathe"]},
            "closed period of machine saw",
        ),
        (
            {"after": [[], [], [0]], "machines": [horda.Machine("saw", pinned=[2]), "mill", "lathe"]},
            "Operation 2 .* pinned to machine saw and follows operation 0",
        ),
        (
            {"start_from": [[2, 0], [1], []], "after": [[], [], [0]]},
            "start_from .* circle: operation 0 .* follows 2",
        ),
        (
            {"start_from": [1, 0, 2], "processing": [1, 2, 3]},
            "start_from .* Operation 1 must follow operation 0",
        ),
        ({"start_from": [[0, 2], [1], []], "tools": [None, "die", "die"]}, "Operations 1 and 2 share a tool"),
        ({"method": "nbr"}, "nbr cannot use"),
        ({"method": "mdd"}, "mdd cannot use .*links between operations. Choose from auto"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(horda.UsageError, match=words):
        horda.solve(**LINKED | changes)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: horda.Machine("saw", closed=(1, 2)), "closed periods of machine saw must be a list of"),
        (lambda: horda.Instance.from_routings([[{"saw": 1}], []], [1, 1]), "routing of job 1"),
        (lambda: horda.Instance.from_routings([[("saw", 1)]], [1]), "routing of job 0"),
        (lambda: horda.Instance.from_routings([[{"saw": 1}]], [1, 2]), "1 routings, and due has 2"),
        (lambda: horda.Instance.from_routings([[{"saw": 1}]], [1], waits=[[1, 2]]), "1 steps, and 2 entries"),
        (lambda: horda.Instance(range(500_001), [], after=[]), "500,000 operations at most"),
        (
            lambda: horda.Instance([1] * 3000, [1] * 3000, after=list(map(range, range(3000)))),
            "2,000,000 links",
        ),
        (
            lambda: horda.Instance([1] * 20_000, [1] * 20_000, tools=[1] * 20_000, machines=1000),
            "10,000,000 times",
        ),
    ],
)
def test_other_faults_and_limits_are_named(make, words):
    with pytest.raises(horda.UsageError, match=words):
        make()


@pytest.mark.parametrize(("out", "gantt"), [("plan.xlsx", "plan.html"), ("plan.parquet", "plan.png")])
def test_the_command_plans_a_factory_from_its_json(tmp_path, out, gantt):
    factory = horda.Instance(**LINKED, jobs=["table", "table", "shelf"])
    (tmp_path / "factory.json").write_text(factory.to_json())
    command = [sys.executable, "-c", "from horda._cli import main; main()", "solve", "factory.json"]

    def run(*flags):
        return subprocess.run([*command, *flags], cwd=tmp_path, capture_output=True, text=True)

    printed = run("--out", out, "--gantt", gantt).stdout
    assert "proven optimal for 3 machines, with links" in printed and "Late jobs: 1 of 2" in printed
    assert (tmp_path / gantt).stat().st_size and "nan" not in printed
    rows = json.loads(run("--json").stdout)["jobs"]
    assert [(row["job"], row["due"]) for row in rows] == [("table", None), ("shelf", 9), ("table", 4)]
    assert "0 of 3 steps moved" in run("--previous", out).stdout
