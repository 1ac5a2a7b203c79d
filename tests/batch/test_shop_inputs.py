"""A shop's files in a batch: job lists, changeovers, settings and the previous plan."""

import pytest

import horda_jobs
from horda import UsageError
from horda._joblists.options import ReadOptions
from horda_jobs import _steps
from horda_jobs._inputs import read_inputs
from horda_jobs._solve.schedules import SolveSettings, schedule_row_groups
from horda_jobs._store import Root


def test_the_changeovers_are_no_job_list_and_their_content_is_recorded(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p,d,colour\nA,1,2,red\nB,3,4,blue\n")
    table = tmp_path / "changeovers.csv"
    options, records = ReadOptions(type_column="colour", changeovers=table), []
    for time in (5, 6):
        table.write_text(f"from,to,time\nred,blue,{time}\nblue,red,9\n")
        inputs = read_inputs([str(tmp_path)], options, Root.parse(str(tmp_path / "out")), None)
        assert [entry.jobs.setups.tolist() for entry in inputs.entries] == [[[0, time], [9, 0]]]
        records.append(inputs.record)
    assert records[0] != records[1]


def test_a_previous_plan_is_kept_to_and_its_content_is_recorded(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p,d\nA,1,20\nB,3,40\nC,2,30\n")
    plan, records = tmp_path / "plan.csv", []
    for order in ("CBA", "BAC"):
        plan.write_text("\n".join(["job", *order]))
        inputs = read_inputs([str(tmp_path)], ReadOptions(previous=plan), Root.parse(str(tmp_path)), None)
        (rows,) = schedule_row_groups(inputs.entries, SolveSettings("auto", None, None, None), None)
        assert rows["jobs"].to_pylist() == [list(order)]
        records.append(inputs.record)
    assert records[0] != records[1]


def test_a_benchmark_refuses_a_previous_plan(tmp_path):
    with pytest.raises(UsageError, match="only `solve`"):
        horda_jobs.benchmark(tmp_path, jobs="jobs.csv", previous="plan.csv")


@pytest.mark.parametrize(
    ("header", "settings"), [("release", ""), ("Liberação", 'release-column = "Liberação"')]
)
def test_a_benchmark_takes_methods_that_suit_its_files(tmp_path, monkeypatch, header, settings):
    (tmp_path / "jobs.csv").write_text(f"job,p,d,{header}\nA,1,2,0\nB,3,9,4\n", encoding="utf-8")
    (tmp_path / "shop.toml").write_text(settings, encoding="utf-8")
    monkeypatch.setattr(_steps, "run_roster", lambda session, root, settings, *_: settings.methods)
    files = {"jobs": tmp_path / "jobs.csv", "settings": tmp_path / "shop.toml"}
    methods = horda_jobs.benchmark(tmp_path / "out", recipe="quick", **files)
    assert "atcs" in methods and "nbr" not in methods
