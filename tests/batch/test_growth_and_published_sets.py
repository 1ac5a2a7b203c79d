"""Adding to a benchmark, its record, and lists that state their optima."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from batch_support import shards_in

import horda
import horda_jobs
from horda_jobs._benchmark.known import known_totals
from horda_jobs._store import Location
from horda_jobs._store.runs import note_run, processor, read_runs, typed_arguments


def test_growth_that_was_cut_short_shows_its_rows_and_goes_on(ray_session, jobs, here):
    def rows():
        return horda_jobs.query("FROM results ORDER BY instance_id, method").set_index(["method", "n"])

    grid = "benchmark --n 10,20,3000 --instances 1 --optimum-time-limit 1e-9 --methods"
    jobs(grid, "spt")
    small = rows()
    shutil.copytree("datasets/results", "small")
    jobs(grid, "spt,prices")
    grown = rows()
    assert grown.loc["spt", "seconds"].equals(small.loc["spt", "seconds"])
    # The new method's plan and bound are better than those that the kept row was scored by.
    kept, new = grown.loc["spt", 3000], grown.loc["prices", 3000]
    assert kept["best_objective"] == new["objective"] < small.loc["spt", 3000]["best_objective"]
    assert kept["gap_to_best_percent"] == pytest.approx(100 * (1 - new["objective"] / kept["objective"]))

    shutil.copy(shards_in("small")[1], "datasets/results")
    shards_in("datasets/results")[2].write_bytes(b"torn")
    status = jobs("status").out
    assert "1 of 3 shards done" in status and "1 yet to grow" in status and "1 damaged" in status
    assert rows().index.tolist() == [("spt", 20), ("prices", 3000), ("spt", 3000)]
    jobs(grid, "spt,prices")
    assert (rows()["seconds"] == grown["seconds"]).tolist() == [False, False, False, True, True, True]

    assert "name these too: spt" in jobs(grid, "prices,edd", status=2).err
    assert "seed was 0, now 1" in jobs(grid, "spt,prices,edd", "--seed", 1, status=2).err
    jobs(grid, "spt,prices")
    runs = read_runs(Location.parse("datasets/results"))
    assert [run.command for run in runs] == [
        f"horda-jobs {grid} spt{more}" for more in ("", *[",prices"] * 2)
    ]
    assert runs[0].versions["horda"] == horda.__version__ and "ray" in runs[0].versions
    assert set(rows()["processor"]) == {runs[0].processor} == {processor()}


def test_the_record_holds_no_credentials(tmp_path):
    token = typed_arguments.set(["train", "--out=s3://key:se/cret@bucket/run?session_token=a", "a b"])
    note_run(folder := Location.parse(tmp_path), afresh=True)
    typed_arguments.reset(token)
    assert read_runs(folder)[0].command == "horda-jobs train --out=s3://bucket/run 'a b'"


def test_the_shipped_model_names_no_place():
    provenance = json.dumps(horda.Model.shipped().provenance)
    assert "generate" in provenance and not {"/", "\\", "@"} & set(provenance)
    assert not {"command", "host", "processor"} & horda.Model.shipped().provenance.keys()


@pytest.mark.parametrize(
    ("costs", "bound", "stated", "optimum"),
    [
        ([12, None], 8, None, None),
        ([12, 10], 10, None, 10),
        ([12], 8, 10, 10),
        ([12, 9], 8, 10, None),
        ([12], 11, 10, None),
        ([9], 9, 10, 9),
    ],
)
def test_a_stated_optimum_stands_until_it_is_refuted(costs, bound, stated, optimum):
    assert known_totals(costs, [bound, None], stated)["optimum"] == optimum


def test_lists_keep_their_names_and_wrong_optima_are_flagged(ray_session, jobs, here):
    lists = {"right": 21, "high": 25, "low": 12, "odd": "unknown"}
    same = {"p": [3, 1, 2], "d": [0, 0, 0], "weight": [2, 1, 3]}
    (here / "set.json").write_text(json.dumps([same | {"name": k, "optimum": v} for k, v in lists.items()]))
    out, err = jobs("benchmark --jobs set.json --weighted --methods edd,wspt")
    page = Path(jobs("report").out.strip())
    for text in (out, err, page.read_text()):
        assert "BELOW THE STATED OPTIMUM on 1 of 3 lists: high (21, stated 25)" in text
        assert "OUT OF REACH on 1 of 3 lists: low (at least 21, stated 12)" in text
    assert 'no costs, such as "unknown"' in err
    table = pd.read_csv(page.with_name("instances.csv")).set_index("instance")
    assert table["wspt"].to_dict() == dict.fromkeys(lists, 21)
    for words in ("total weighted tardiness", "convergence.png", "horda-jobs benchmark --jobs set.json"):
        assert words in page.read_text()

    (here / "optima.txt").write_text("21\n21  # a remark\n21\n")
    line = "benchmark --out other --jobs set.json --ignore-column weight --methods edd --optima optima.txt"
    assert "holds 3 optima, but there are 4 lists" in jobs(line, status=2).err
    (here / "optima.txt").write_text("10 10 10 10")
    assert "STATED" not in jobs(line).out
    assert pd.read_parquet("other/results")["stated_optimum"].tolist() == [10] * 4
    assert "different lists of the same name" in jobs("compare datasets other", status=2).err


def test_a_stated_optimum_gives_a_gap_where_there_is_no_proof(ray_session, jobs, here):
    instance = horda.generate(400, 5000)
    optimum = horda.solve(instance).objective
    listed = {"p": instance.processing.tolist(), "d": instance.due.tolist(), "optimum": optimum}
    (here / "one.json").write_text(json.dumps(listed))
    (row,) = horda_jobs.benchmark(jobs="one.json", methods="mdd", optimum_time_limit=1e-9).itertuples()
    assert row.lower_bound < row.optimum == optimum < row.best_objective
    assert row.gap_percent == pytest.approx(100 * (1 - optimum / row.objective))
    assert row.trace_objective[-1] == row.objective and row.trace_seconds[-1] <= row.seconds


def test_the_benchmark_ends_by_saying_whether_tuning_helped(ray_session, jobs, here):
    shipped = horda.Model.shipped()
    spoilt = shipped.weights | {"head_kernel": -30 * shipped.weights["head_kernel"]}
    (here / "datasets/model").mkdir(parents=True)
    horda.Model(shipped.design, spoilt, {"start_from": shipped.fingerprint}).save("datasets/model/model.npz")
    line = "benchmark --recipe tune --n 200 --family overload --instances 100 --methods horda"
    assert "To learn if tuning helped" in jobs(line, "--no-before-tuning").err
    verdict = jobs(line).out.splitlines()[-1]
    found = horda_jobs.compare("trained", "shipped")
    assert verdict.startswith("Tuning did harm.") and f"losses {found['losses']};" in verdict


def test_instances_go_on_the_bench_with_their_setups(ray_session, here):
    shop = horda.Instance([2, 3], [3, 4], setups=[[0, 7], [9, 0]], first_setups=[1, 5])
    results = horda_jobs.benchmark(jobs=[shop, horda.Instance([2, 3], [3, 4])], methods="edd")
    assert results.set_index("instance_id")["optimum"].to_dict() == {"instance 1": 9, "instance 2": 1}
    with pytest.raises(horda.UsageError, match="other settings"):
        horda_jobs.benchmark(jobs=[shop, shop], methods="edd")


def test_optima_follow_the_order_in_which_the_files_are_given(ray_session, jobs, here):
    for name, times in ("set40", [4, 5]), ("set100", [10]):
        (here / f"{name}.json").write_text(json.dumps([{"p": [time], "d": [0]} for time in times]))
        (here / f"{name}.txt").write_text(" ".join(map(str, times)))
    (here / "all.txt").write_text("4 5 10")
    line = "benchmark --overwrite --methods edd --jobs set40.json --jobs set100.json --optima"
    for optima in "all.txt", "set40.txt --optima set100.txt":
        jobs(f"{line} {optima}")
        results = pd.read_parquet("datasets/results")
        assert sorted(results["objective"]) == [4, 5, 10] and all(
            results["objective"] == results["stated_optimum"]
        )
    assert "holds 1 optima, but there are 2" in jobs(f"{line} set100.txt --optima set40.txt", status=2).err
