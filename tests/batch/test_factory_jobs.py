"""Factories in the batch system."""

import json
from pathlib import Path

import pandas as pd

import horda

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
    assert set(rows["method"]) == {"auto", "edd", "wspt", "atcs", "atcs+polish"}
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
    assert "horda cannot use links" in jobs("benchmark --family job-shop --methods horda", status=2).err
    assert not (here / "datasets").exists()
