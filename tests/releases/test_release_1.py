"""What release 1 stored, and a program written against it. Commit 112dc84 wrote the folder `1`, with

horda-jobs generate --recipe recipe.toml --out root
horda-jobs train --out root          # unfinished-checkpoint.npz is its checkpoint after the first check
horda-jobs benchmark --out root
horda-jobs solve lists --out root --method horda+polish --model root --time-limit 60
python program.py > answers.json
python guided.py > guided.json       # With the model that it came with as shipped.npz.
horda-jobs benchmark --out plain --n 150 --instances 2 --methods horda
horda-jobs solve lists/two.json --out plain
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import horda
from horda_jobs import train

RELEASE = Path(__file__).with_name("1")
COMMANDS = {
    "labels": "generate --recipe recipe.toml --out root",
    "results": "benchmark --out root",
    "schedules": "solve lists --out root --method horda+polish --model root --time-limit 60",
}


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))


def approximately(value):
    if isinstance(value, list):
        return list(map(approximately, value))
    return pytest.approx(value) if isinstance(value, float) else value


def stored(name):
    return pq.read_table(RELEASE / "root" / ("model/history.parquet" if name == "history" else name))


@pytest.mark.parametrize(
    ("program", "answers"), [("program.py", "answers.json"), ("guided.py", "guided.json")]
)
def test_a_program_gives_its_answers(program, answers):
    shutil.copy(Path(__file__).parents[2] / "jobs/horda_jobs/_store/shipped-0.1.0.npz", "shipped.npz")
    printed = subprocess.run([sys.executable, program], capture_output=True, text=True, check=True).stdout
    now, then = json.loads(printed), json.loads(Path(answers).read_text())
    if program == "program.py":  # Release 1 left out the file's weights, and warned of that.
        assert now.pop("read") == [*then.pop("read")[:4], 0, 0]
        assert (now.pop("solve read")[:2], then.pop("solve read")[:2]) == (
            [[2, 1, 3, 0], 6.5],
            [[0, 1, 3, 2], 6],
        )
        # It also rounded a lone third, which is now exact.
        assert now.pop("instance") == [False, 1 / 3, pytest.approx(then.pop("instance")[2])]
        assert now.pop("own schedule") == approximately(then.pop("own schedule"))
    assert now == then


def test_the_root_is_whole(horda_jobs):
    steps = dict(
        line.split(":")[0].split(maxsplit=1) for line in horda_jobs("status root --verify").out.splitlines()
    )
    assert [steps[name] for name in ("labels", "model", "results", "schedules")] == ["complete"] * 4


@pytest.mark.parametrize("name", ["labels", "results", "schedules", "history"])
def test_a_query_gives_every_stored_value(horda_jobs, name):
    table = stored(name)
    rows = json.loads(horda_jobs("query --root root --format json", f"SELECT * FROM {name}").out)
    assert [{column: row[column] for column in table.column_names} for row in rows] == table.to_pylist()
    assert len(rows) >= 3


def test_the_report_shows_every_part(horda_jobs):
    assert horda_jobs("report root").err == ""
    names = {file.stem for file in Path("root/report").iterdir()}
    assert {"index", "methods", "gap-by-size", "loss", "label-sizes", "schedules"} <= names


def test_schedules_that_left_out_the_weights_are_kept_and_not_mixed_with_new_ones(horda_jobs, ray_session):
    assert 'reading.implied was not set, now ["weights"]' in horda_jobs(COMMANDS["schedules"], status=2).err
    assert pq.read_table("root/schedules").equals(stored("schedules"))


@pytest.mark.parametrize("name", ["labels", "results"])
def test_a_job_resumes_and_writes_the_same_rows(horda_jobs, ray_session, name):
    assert "complete already" in horda_jobs(COMMANDS[name]).err
    lost, *kept = sorted(Path("root", name).glob("*.parquet"))
    before = pq.read_table(lost)
    lost.unlink()
    horda_jobs(COMMANDS[name])
    columns = [column for column in before.column_names if column not in ("seconds", "warnings")]
    assert pq.read_table(lost, columns=columns).to_pylist() == before.select(columns).to_pylist()
    assert all(file.read_bytes() == (RELEASE / file).read_bytes() for file in kept)
    count = horda_jobs("query --root root --format csv", f"SELECT count(*) FROM {name}").out.split()[-1]
    assert int(count) == stored(name).num_rows


@pytest.mark.parametrize(
    ("name", "command"),
    [("results", "benchmark --n 150 --instances 2 --methods horda"), ("schedules", "solve lists/two.json")],
)
def test_a_job_goes_on_with_the_model_that_was_shipped_then(horda_jobs, ray_session, name, command):
    def rows():
        return pq.read_table(f"plain/{name}", columns=["model", "total_tardiness"]).to_pylist()

    before = rows()
    min(Path("plain", name).glob("*.parquet")).unlink()
    assert "when this job began" in horda_jobs(f"{command} --out plain").err
    assert rows() == before
    assert horda.Model.shipped().fingerprint in horda_jobs(f"{command} --out plain --overwrite").err


def test_finished_training_stays_finished(horda_jobs):
    assert "complete already" in horda_jobs("train --out root").err
    now, then = (horda.Model.load(folder / "root/model/model.npz") for folder in (Path(), RELEASE))
    assert (now.fingerprint, now.provenance) == (then.fingerprint, then.provenance)


def test_unfinished_training_resumes_and_ends_alike(horda_jobs, trains_here):
    Path("root/model/model.npz").unlink()
    shutil.copy("unfinished-checkpoint.npz", "root/model/_checkpoint.npz")
    assert "Resuming seed 0 at step 100" in horda_jobs("train --out root").err
    history = pq.read_table("root/model/history.parquet")
    assert history["step"].to_pylist() == [100, 200, 300]
    np.testing.assert_allclose(history["training_loss"], stored("history")["training_loss"], rtol=0.05)


def test_the_labels_train_a_new_model(trains_here):
    assert train("new", data="root", steps=3)["step"].max() == 3
    new, old = (horda.Model.load(f"{root}/model/model.npz") for root in ("new", "root"))
    assert new.provenance["labels"] == old.provenance["labels"]
    assert new.provenance["selected"]["step"] <= 3


def test_old_results_open_beside_weighted_ones(horda_jobs, ray_session):
    horda_jobs("benchmark --out new --wmax 10 --n 12 --instances 2 --methods wspt")
    sql = """SELECT wmax, count(*), min(family), count(objective), count(lower_bound)
        FROM (FROM results UNION ALL BY NAME FROM 'new/results/*.parquet') GROUP BY ALL ORDER BY ALL"""
    old = stored("results").num_rows
    rows = horda_jobs("query --root root --format csv", sql).out.splitlines()[1:]
    assert rows == ["10,2,uniform,2,2", f",{old},uniform,{old},{old}"]
