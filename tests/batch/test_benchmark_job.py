from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import horda
from horda_jobs._benchmark.contenders import Roster, list_contenders
from horda_jobs._benchmark.grid import portions
from horda_jobs._benchmark.results import result_row_groups
from horda_jobs._benchmark.summary import size_bands, summarise, with_gaps
from horda_jobs._benchmark.tables import benchmark_tables
from horda_jobs._recipes import BenchmarkSettings


def results_of(methods, **changes):
    settings = BenchmarkSettings(**{"n": 40, "instances": 3, "methods": methods} | changes)
    (table,) = result_row_groups(
        portions(settings)[0], settings, Roster(list_contenders(settings, [], settings.features))
    )
    return table.to_pandas()


def save_other_model(file, bias):
    shipped = horda.Model.shipped()
    weights = shipped.weights | {"head_bias": shipped.weights["head_bias"] + bias}
    horda.Model(shipped.design, weights).save(file)


def test_gaps_are_the_papers():
    rows = results_of("exact,edd", seed=3)
    for row in rows[rows["method"] == "edd"].itertuples():
        instance = horda.generate(40, 5000, 0.2, 0.6, 3, index=row.instance_index)
        total, optimum = (
            horda.solve(instance, method=name).total_tardiness for name in ("edd", "exact-memo")
        )
        assert (row.total_tardiness, row.optimum) == (total, optimum)
        assert row.gap_percent == pytest.approx(100 * (total - optimum) / total)
    assert rows["gap_percent"].gt(0).tolist() == [False, True] * 3


def test_no_tardiness_is_no_gap():
    rows = results_of("edd", rdd=0, tf=0)
    assert rows["total_tardiness"].tolist() == rows["gap_percent"].tolist() == [0, 0, 0]


def test_each_instance_is_solved_exactly_once(monkeypatch):
    solve, calls = horda.solve, []
    monkeypatch.setattr(
        horda, "solve", lambda *args, **options: calls.append(options["method"]) or solve(*args, **options)
    )
    results_of("mdd,exact,spt")
    assert sorted(calls) == ["exact"] * 3 + ["mdd"] * 3 + ["spt"] * 3


def test_an_unproven_value_gives_no_gap():
    rows = results_of("exact,exact@0,mdd", n=1000, instances=1, optimum_time_limit=1e-9)
    assert rows["status"].tolist() == ["time_limit", "time_limit", "feasible"]
    assert rows["total_tardiness"].notna().all()
    assert rows[["optimum", "gap_percent"]].isna().all(axis=None)


def test_a_solve_that_fails_becomes_a_row(monkeypatch):
    solve = horda.solve
    monkeypatch.setattr(
        horda,
        "solve",
        lambda *args, **options: 1 / 0 if options["method"] == "spt" else solve(*args, **options),
    )
    rows = results_of("spt,mdd")
    assert rows["status"].tolist() == ["failed", "feasible"] * 3
    assert rows["error"][0] == "ZeroDivisionError: division by zero"
    assert summarise(with_gaps(rows))[["proven", "scored", "failed"]].to_numpy().tolist() == [
        [3, 0, 3],
        [3, 3, 0],
    ]


def test_many_sizes_are_grouped_as_in_the_paper():
    bands = size_bands(pd.Series(range(5, 800, 5))).cat.categories.tolist()
    assert (len(bands), bands[:3], bands[-1]) == (16, ["5-45", "50-95", "100-145"], "750-795")
    assert size_bands(pd.Series([100, 20, 30])).cat.categories.tolist() == ["20", "30", "100"]


def test_the_printed_table_holds_the_means_of_the_rows(ray_session, jobs):
    out, err = jobs("benchmark --n 20,30:40:10 --rdd 0.2,0.6 --instances 4 --methods horda,edd")
    rows = pd.read_parquet("datasets/results")
    assert "Model `shipped`" in err
    assert len(rows) == 3 * 2 * 4 * 2 == 2 * rows["instance_id"].nunique()
    lines = [line.split() for line in out.splitlines()]
    edd = rows[rows["method"] == "edd"]
    for start, chosen in (
        (["30"], edd[edd["n"] == 30]),
        (["all"], edd),
        (["5000", "0.6", "0.6"], edd[edd["rdd"] == 0.6]),
    ):
        gaps = chosen["gap_percent"]
        figures = gaps.mean(), stats.t.ppf(0.975, len(gaps) - 1) * gaps.sem(), gaps.std(), gaps.max()
        expected = [*start, "edd", "-", str(len(gaps)), *(f"{each:.4f}" for each in figures), "0"]
        assert expected in [line[: len(expected)] for line in lines]


def test_models_and_decompositions_are_compared_side_by_side(ray_session, jobs, here):
    save_other_model(here / "mine.npz", 1)
    jobs("benchmark --n 30 --methods horda,mdd --model shipped --model mine.npz --decomposition edd,spt")
    series = (
        pd.read_parquet("datasets/results")[["method", "model", "decomposition"]].fillna("").drop_duplicates()
    )
    expected = [["horda", model, how] for model in ("shipped", "mine") for how in ("edd", "spt")]
    assert series.to_numpy().tolist() == [*expected, ["mdd", "", ""]]


def test_the_roots_own_model_is_used_and_a_change_of_it_is_refused(ray_session, jobs, here):
    (here / "datasets/model").mkdir(parents=True)
    save_other_model(here / "datasets/model/model.npz", 1)
    line = "benchmark --n 20 --instances 1 --methods horda"
    assert "Model `trained`: datasets/model/model.npz" in jobs(line).err
    assert "complete already" in jobs(line, "--model", "datasets").err
    save_other_model(here / "datasets/model/model.npz", 2)
    assert "models.trained was" in jobs(line, status=2).err
    assert "Model `datasets`" in jobs(line, "--model", "datasets", "--overwrite").err
    assert "complete already" in jobs(line).err


def test_without_a_proof_the_gap_is_to_the_bound_and_marked():
    rows = results_of("prices,mdd", n=3000, instances=1, optimum_time_limit=1e-9)
    instance = horda.generate(3000, 5000)
    assert rows["lower_bound"].tolist() == [horda.lower_bound(instance)] * 2
    gap = 100 * (1 - horda.lower_bound(instance) / horda.solve(instance, method="mdd").objective)
    assert rows["gap_to_bound_percent"][1] == pytest.approx(gap)
    assert benchmark_tables(rows).splitlines()[-1].split()[-3] == f"<={gap:.4f}"


def test_a_family_with_its_own_class_has_one_cell(ray_session, jobs):
    out, _ = jobs("benchmark --n 30 --rdd 0.2,0.6 --family uniform,weekly --instances 2 --methods edd")
    rows = pd.read_parquet("datasets/results")
    assert rows.groupby("family").size().to_dict() == {"uniform": 4, "weekly": 2}
    assert rows["instance_id"].iloc[-1] == "weekly-n30-pmax480-rdd0.6-tf0.5-seed0-1"
    assert rows["optimum"].iloc[-1] == horda.solve(horda.generate(30, index=1, family="weekly")).objective
    assert ["weekly", "480"] in [line.split()[:2] for line in out.splitlines()]
    jobs("report")
    assert pd.read_csv("datasets/report/families.csv")["instances"].tolist() == [4, 2]
    assert "'monthly' is not one of uniform" in jobs("benchmark --family monthly", status=2).err


def test_a_weighted_grid_is_run_queried_and_reported(ray_session, jobs):
    assert "No model is used" in jobs("benchmark --wmax 10 --n 20 --pmax 100 --instances 2").err
    rows = pd.read_parquet("datasets/results")
    assert {"exact", "dynasearch", "atc"} <= set(rows["method"])
    for row in rows.itertuples():
        instance = horda.generate(20, index=row.instance_index, wmax=10)
        assert row.objective == horda.solve(instance, method=row.method).objective
        assert row.optimum == row.lower_bound == horda.solve(instance).objective
        assert row.gap_percent == pytest.approx(100 * (1 - row.optimum / row.objective))
    answer = jobs("query --format csv", "SELECT DISTINCT wmax, family FROM results").out
    assert answer.split() == ["wmax,family", "10,uniform"]
    assert "weights from 1 to 10" in Path(jobs("report").out.strip()).read_text()
    assert "nbr cannot use weights" in jobs("benchmark --wmax 10 --methods nbr", status=2).err


def test_the_bench_and_the_library_agree_on_what_has_weights(ray_session, jobs, here):
    jobs("benchmark --out ones --wmax 1 --n 12 --instances 2 --methods horda,mdd")
    (here / "zeros.csv").write_text("p,d,weight\n4,1,0\n2,1,0\n")
    jobs("benchmark --out zeros --jobs zeros.csv --weighted --methods auto,wspt")
    for root, models in ("ones", ["shipped"] * 2), ("zeros", []):
        rows = pd.read_parquet(here / root / "results")
        assert rows["error"].isna().all() and rows["model"].dropna().tolist() == models
    refused = jobs("benchmark --out other --jobs zeros.csv --weighted --methods mdd", status=2)
    assert "mdd cannot use weights" in refused.err
