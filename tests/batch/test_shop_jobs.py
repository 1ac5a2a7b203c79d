"""Shops in the batch system: benchmarks of their families, and their stored schedules."""

import json
from pathlib import Path

import pandas as pd
import pytest

import horda
from horda_jobs._benchmark.contenders import Roster, list_contenders
from horda_jobs._benchmark.grid import portions
from horda_jobs._benchmark.results import result_row_groups
from horda_jobs._benchmark.tables import benchmark_tables
from horda_jobs._inputs import Entry, Inputs
from horda_jobs._recipes import BenchmarkSettings, load_recipe, revised
from horda_jobs._solve.schedules import SolveSettings, schedule_row_groups
from horda_jobs._tuning import patterns_to_follow

MINE = """
def in_turn(shop):
    order, count = shop.due.argsort(kind="stable"), len(shop.machines)
    return [order[machine::count] for machine in range(count)]
"""


def results_of(methods, n, family="colours"):
    settings = BenchmarkSettings(n=n, family=family, instances=1, methods=methods, optimum_time_limit=0.2)
    roster = Roster(list_contenders(settings, [], settings.features))
    return next(result_row_groups(portions(settings)[0], settings, roster)).to_pandas()


def test_the_families_are_run_queried_and_reported(ray_session, jobs):
    families = ["uniform", *horda.SHOP_FAMILIES[:5]]
    out, err = jobs(f"benchmark --family {','.join(families)} --n 8 --instances 2")
    rows = pd.read_parquet("datasets/results")
    assert "Model `shipped`" in err and "to best" not in out
    assert {"auto", "horda", "edd", "atcs+polish"} <= set(rows["method"])
    for row in rows.itertuples():
        instance = horda.generate(8, row.pmax, family=row.family, index=row.instance_index)
        assert row.objective == horda.solve(instance, method=row.method).objective
        assert row.optimum == row.best_objective == horda.solve(instance, method="exact").objective
        assert row.gap_percent == row.gap_to_best_percent
    answer = json.loads(jobs("query --format json", "SELECT DISTINCT family, machines FROM results").out)
    machines = {row["family"]: row["machines"] for row in answer}
    assert machines == dict(zip(families, [1, 1, 4, 2, 1, 5], strict=True))
    assert "machines 1, 2, 4, 5" in Path(jobs("report").out.strip()).read_text()
    assert set(pd.read_csv("datasets/report/families.csv")["family"]) == set(families)


def test_an_own_method_gives_a_sequence_for_each_machine(ray_session, jobs, here):
    (here / "mine.py").write_text(MINE)
    jobs("benchmark --family identical,unrelated --n 8 --instances 1 --methods mine.py:in_turn")
    identical, unrelated = pd.read_parquet("datasets/results").itertuples()
    shop = horda.generate(8, family="identical")
    order = shop.due.argsort(kind="stable")
    assert identical.objective == shop.objective([order[at::4] for at in range(4)]) > identical.optimum
    assert unrelated.status == "failed" and "which cannot run it" in unrelated.error


def test_without_a_proof_methods_are_also_compared_with_the_best_plan():
    rows = results_of("edd,atcs", n=60)
    best, bound = rows["best_objective"][0], rows["lower_bound"][0]
    assert rows["optimum"].isna().all() and bound < best <= rows["objective"].min()
    gaps = 100 * (1 - best / rows["objective"])
    assert rows["gap_to_best_percent"].tolist() == pytest.approx(gaps.tolist())
    header, _, edd, _ = benchmark_tables(rows).splitlines()
    assert "to best %" in header and edd.split()[4] == f"{gaps[0]:.4f}"
    older = rows.assign(gap_to_best_percent=[None, 1.0])
    assert "to best" not in benchmark_tables(older)


@pytest.mark.parametrize(
    ("family", "n", "methods", "solved"),
    [
        ("colours", 60, "edd,auto", ["edd", "auto"]),
        ("colours", 60, "edd", ["exact", "edd"]),
        ("colours", 18, "auto", ["exact", "auto"]),
        ("uniform", 4000, "auto", ["exact", "auto"]),
    ],
)
def test_no_search_is_repeated_for_a_proof_that_is_out_of_reach(monkeypatch, family, n, methods, solved):
    solve, calls = horda.solve, []
    monkeypatch.setattr(
        horda, "solve", lambda jobs, method, **_: calls.append(method) or solve(jobs, method="edd")
    )
    results_of(methods, n, family)
    assert calls == solved


def test_a_recipe_keeps_the_methods_that_suit_a_new_family():
    def benchmark_of(recipe, **keys):
        return revised(recipe, {"benchmark": keys}).benchmark

    quick = load_recipe("quick")
    simple, weighted = (revised(quick, {"benchmark": keys}) for keys in ({"methods": "edd"}, {"wmax": 5}))
    assert benchmark_of(quick, family="weekly") == quick.benchmark.model_copy(update={"family": ("weekly",)})
    assert benchmark_of(simple, family="colours").methods == ("edd",)
    for recipe in quick, weighted:
        shops = benchmark_of(recipe, family=["arrivals"])
        assert "atcs" in shops.methods and shops.optimum_time_limit == 30


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("benchmark --family colours --methods mdd", "mdd cannot use weights, machines and setups. Choose"),
        ("benchmark --family arrivals --methods regressor=mine.py:guess", "regressor cannot use"),
        (
            "benchmark --family arrivals --model plain.npz",
            "tardiness model cannot use weights and release dates",
        ),
        ("benchmark --family job-setups --n 6000", "5,000 jobs at most"),
        ("generate --family uniform,colours", "family uniform, with no wmax, does not suit this guide"),
        ("train --recipe shops.toml", "family arrivals, with no wmax, does not suit this guide"),
    ],
)
def test_what_cannot_heed_a_shop_refuses_before_any_work(jobs, here, line, words):
    horda.Model.shipped().save(here / "plain.npz")
    (here / "shops.toml").write_text('[train.validation]\nfamily = "arrivals"')
    assert words in jobs(line, status=2).err
    assert not (here / "datasets").exists()


def test_no_plain_labels_are_made_like_a_shop():
    shop = horda.JobList([1] * 8, [1] * 8, "abcdefgh", release=range(8))
    with pytest.raises(horda.UsageError, match=r"shop.csv: .* cannot use release dates"):
        patterns_to_follow(Inputs([Entry("shop.csv", 1, shop)], {}), "tardiness")


def test_a_stored_schedule_has_each_jobs_machine_and_setup():
    times = [[None, 2], [3, None], [1, None]]
    shop = horda.JobList(times, [9, 6, 2], "abc", machines=["saw", "mill"], release=[4, 0, 0], setups=0.5)
    entries = [Entry("shop.csv", 1, shop), Entry("plain.csv", 1, horda.JobList([1], [1], "a"))]
    (table,) = schedule_row_groups(entries, SolveSettings("auto", None, None, None), None)
    stored, plain = table.select(["jobs", "machine", "setup", "start"]).to_pylist()
    assert list(zip(*stored.values(), strict=True)) == [
        ("c", "saw", 0, 0),
        ("b", "saw", 0.5, 1.5),
        ("a", "mill", 0, 4),
    ]
    assert plain["machine"] is plain["setup"] is None
