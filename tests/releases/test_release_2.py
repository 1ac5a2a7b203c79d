"""What release 2 stored, and a program written against it. Commit f2424f6 wrote the folder `2`, with

horda-jobs generate --recipe recipe.toml --out root
horda-jobs train --out root
horda-jobs ...                       # The other COMMANDS below.
python program.py > answers.json
"""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import horda
from horda_jobs import train

RELEASE = Path(__file__).with_name("2")
COMMANDS = {
    "root/labels": "generate --recipe recipe.toml --out root",
    "root/results": "benchmark --recipe recipe.toml --out root",
    "root/schedules": "solve lists/shop.csv --out root --weighted --by Machine --start 2027-03-04T08:00 "
    "--hours 'Mon-Fri 08:00-16:00'",
    "weighted/results": "benchmark --out weighted --wmax 10 --n 15,120 --instances 2 --methods exact,atc",
    "listed/results": "benchmark --out listed --jobs lists/penalties.csv --weighted",
    "ones/results": "benchmark --out ones --wmax 1 --n 120 --instances 6 --methods auto,wspt",
}


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))


def test_a_program_gives_its_answers():
    ended = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    answers, then = json.loads(ended.stdout), json.loads(Path("answers.json").read_text())
    # The changelog lists this difference: a guarantee of 410% says nothing, and is no longer put in words.
    then["own schedule"][-1] = "not proven optimal"
    # As text, so that a whole number may not become a float.
    assert {key: repr(value) for key, value in answers.items()} == {key: repr(then[key]) for key in then}


@pytest.mark.parametrize("folder", [*COMMANDS, "root/history"])
def test_a_query_gives_every_stored_value(horda_jobs, folder):
    root, name = folder.split("/")
    table = pq.read_table("root/model/history.parquet" if name == "history" else folder)
    rows = json.loads(horda_jobs(f"query --root {root} --format json", f"SELECT * FROM {name}").out)
    stored = json.loads(json.dumps(table.to_pylist(), default=str))
    assert [{column: row[column] for column in table.column_names} for row in rows] == stored
    assert len(rows) >= 2


def test_the_roots_are_whole_and_the_reports_show_every_part(horda_jobs):
    lines = horda_jobs("status root --verify").out.splitlines()
    assert [line.split()[1] for line in lines[:4]] == ["complete:"] * 4
    parts = {"root": {"families", "loss", "label-sizes", "schedules"}, "weighted": {"gap-by-size"}}
    for root in ("root", "weighted", "listed"):
        assert horda_jobs(f"report {root}").err == ""
        assert {"methods", *parts.get(root, ())} <= {file.stem for file in Path(root, "report").iterdir()}


@pytest.mark.parametrize("folder", COMMANDS)
def test_a_job_resumes_and_writes_the_same_rows(horda_jobs, ray_session, folder):
    command = shlex.split(COMMANDS[folder])
    assert "complete already" in horda_jobs(*command).err
    lost, *kept = sorted(Path(folder).glob("*.parquet"))
    before = pq.read_table(lost)
    lost.unlink()
    horda_jobs(*command)
    varying = {"seconds", "cpu_seconds", "warnings", "surcharge", "margin"}
    columns = [column for column in before.column_names if column not in varying]
    after = pq.read_table(lost)
    assert after.select(columns).to_pylist() == before.select(columns).to_pylist()
    for column in {"surcharge", "margin"} & set(before.column_names):  # Processors round them differently.
        now, then = (np.concatenate(table[column].to_pylist()) for table in (after, before))
        np.testing.assert_allclose(now, then, rtol=1e-3, atol=0.1)
    assert all(file.read_bytes() == (RELEASE / file).read_bytes() for file in kept)


def test_finished_training_stays_finished(horda_jobs):
    assert "complete already" in horda_jobs("train --out root").err
    now, then = (horda.Model.load(folder / "root/model/model.npz") for folder in (Path(), RELEASE))
    assert (now.fingerprint, now.provenance) == (then.fingerprint, then.provenance)


def test_the_labels_train_the_model_further_and_it_starts_with_the_same_loss(trains_here):
    history = train("new", data="root", start_from="root", steps=3)
    then = horda.Model.load("root/model/model.npz").provenance["selected"]
    assert history["step"].tolist() == [0, 1, 2, 3]
    assert history["validation_loss"][0] == pytest.approx(then["validation_loss"], rel=1e-3)


def test_old_results_have_what_shops_added(horda_jobs):
    sql = "SELECT DISTINCT machines, best_objective = optimum, gap_to_best_percent = gap_percent FROM results"
    assert horda_jobs("query --root weighted --format csv", sql).out.lower().split("\n")[1:] == [
        "1,true,true",
        "",
    ]
