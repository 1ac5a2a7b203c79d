"""Factories in the batch system."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import horda

EXAMPLE = Path(__file__).parents[2] / "datasets/examples/machine-shop"
MINE = """
import horda

def in_turn(factory):
    names = [machine.name for machine in factory.machines]
    first = [names.index(next(iter(times))) for times in factory.choices]
    return horda.Schedule(factory, range(len(factory)), machine=first)
"""


def test_the_families_are_run_queried_and_reported_beside_others(ray_session, jobs):
    families = ["colours", *horda.FACTORY_FAMILIES[:5]]
    jobs(f"benchmark --family {','.join(families)} --n 10 --instances 2")
    rows = pd.read_parquet("datasets/results")
    assert set(rows["method"]) == {"auto", "horda", "edd", "wspt", "atcs", "atcs+polish"}
    for row in rows.itertuples():
        instance = horda.generate(10, family=row.family, index=row.instance_index)
        assert row.objective == horda.solve(instance, method=row.method).objective
        assert row.optimum == horda.solve(instance, method="exact").objective
    answer = json.loads(jobs("query --format json", "SELECT DISTINCT family, machines FROM results").out)
    machines = {row["family"]: row["machines"] for row in answer}
    assert machines == dict(zip(families, [2, 10, 10, 12, 8, 10], strict=True))
    assert "moulding" in Path(jobs("report").out.strip()).read_text()


def test_an_own_method_gives_an_order_and_machines(ray_session, jobs, here):
    (here / "mine.py").write_text(MINE)
    jobs("benchmark --family moulding,assembly --n 12 --instances 1 --methods mine.py:in_turn")
    exec(MINE, names := {})
    rows = pd.read_parquet("datasets/results")
    costs = [names["in_turn"](horda.generate(12, family=family)).objective for family in rows["family"]]
    assert len(costs) == 2 and rows["objective"].tolist() == costs


def test_a_method_that_cannot_plan_a_factory_refuses_before_any_work(jobs, here):
    assert "nbr cannot use" in jobs("benchmark --family job-shop --methods nbr", status=2).err
    assert not (here / "datasets").exists()


def test_a_plants_tables_are_solved_and_benchmarked(ray_session, jobs, here):
    shutil.copytree(EXAMPLE, here / "plant")
    flags = "--settings plant/shop.toml --start 2027-05-03T07:00"
    jobs(f"solve plant {flags} --method atcs")
    rows = pd.read_parquet("datasets/schedules").set_index("source")
    assert sorted(rows.index) == ["plant/monday.csv", "plant/rush.csv"]
    read = horda.read("plant/rush.csv", settings="plant/shop.toml", start="2027-05-03T07:00")
    plan = horda.solve(read, method="atcs")
    stored, frame = rows.loc["plant/rush.csv"], plan.to_frame().fillna({"tool": ""})
    assert [tool or "" for tool in stored["tool"]] == list(frame["tool"])
    assert list(zip(stored["jobs"], stored["step"], stored["machine"], strict=True)) == list(
        zip(frame["job"], frame["step"], frame["machine"], strict=True)
    )
    jobs(f"benchmark --jobs plant/rush.csv {flags} --methods atcs")
    assert pd.read_parquet("datasets/results")["objective"].tolist() == [plan.objective]


def test_a_changed_routing_is_not_resumed_and_a_promise_is_refused(ray_session, jobs, here):
    shutil.copytree(EXAMPLE, here / "plant")
    command = "solve plant/monday.csv --settings plant/shop.toml --start 2027-05-03T07:00 --method edd"
    jobs(command)
    routings = here / "plant/routings.csv"
    routings.write_text(routings.read_text().replace("Saw,10,2", "Saw,10,3"))
    assert "routings" in jobs(command, status=2).err
    assert "only `horda solve`" in jobs(f"{command} --promise 5101", status=2).err


def test_methods_are_repeated_over_the_solvers_seeds_and_paired_by_instance(ray_session, jobs, here):
    (here / "mine.py").write_text(
        "import horda\n\ndef seeded(factory, budget):\n"
        "    return horda.solve(factory, method='horda', passes=3, seed=budget.seed)\n"
    )
    methods = "atcs,horda+passes=1,horda+passes=3,mine.py:seeded"
    command = f"benchmark --family flow-line --n 60 --instances 3 --methods {methods} --solver-seeds 3"
    assert "the solver's seeds are averaged" in jobs(f"{command} --optimum-time-limit 0.1").out
    rows = pd.read_parquet("datasets/results")
    assert rows.groupby("method").size().tolist() == [3, 9, 9, 9] and set(rows["seed"]) == {0}
    costs = rows.dropna(subset="solver_seed").pivot(
        index=["instance_index", "solver_seed"], columns="method"
    )["objective"]
    for (index, seed), cost in costs["horda+passes=3"].items():
        factory = horda.generate(60, family="flow-line", index=index)
        assert cost == horda.solve(factory, method="horda", passes=3, seed=int(seed)).objective
    assert costs["mine.py:seeded"].equals(costs["horda+passes=3"])

    paired = json.loads(jobs("compare horda+passes=3 atcs --format json").out)
    sampled = rows[rows["method"] == "horda+passes=3"]
    assert paired["pairs"] == 3 and paired["mean_a"] == pytest.approx(sampled["gap_to_best_percent"].mean())
    assert "horda+passes=3" in Path(jobs("report").out.strip()).read_text()
