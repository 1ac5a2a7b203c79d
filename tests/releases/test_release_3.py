"""What release 3 stored, and a program written against it. Commit 39d192d wrote the folder `3`, with

horda-jobs ...                       # The COMMANDS below, and then the TRAINING before each benchmark.
horda-jobs solve lists/days.csv --start 2027-05-03T08:00 --out days
horda solve lists/monday.csv --settings lists/shop.toml --out plans/plan.csv    # And each other format.
python program.py > answers.json

The curves for TensorBoard were then removed.
"""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import horda

RELEASE = Path(__file__).with_name("3")
COMMANDS = {
    "root/labels": "generate --recipe recipe.toml --out root",
    "root/results": "benchmark --recipe recipe.toml --out root",
    "root/schedules": "solve lists/monday.csv --settings lists/shop.toml --out root",
    "own/results": "benchmark --recipe own.toml --out own",
}
TRAINING = [
    "train --recipe recipe.toml --out root",
    "train --recipe own.toml --data root --out own",
    "sweep --recipe recipe.toml --data root --vary train.units=2,3 --vary train.rounds=1 --out swept",
]


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in Path(folder).rglob("*.npz")}


def test_a_program_gives_its_answers():
    ended = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert repr(json.loads(ended.stdout)) == repr(json.loads(Path("answers.json").read_text()))


@pytest.mark.parametrize(
    "folder", [*COMMANDS, "days/schedules", "swept/sweep/results", "root/rounds/2/labels"]
)
def test_a_query_gives_every_stored_value(horda_jobs, folder):
    root, _, name = folder.rpartition("/")
    table = pq.read_table(folder)
    rows = json.loads(horda_jobs(f"query --root {root} --format json", f"SELECT * FROM {name}").out)
    stored = json.loads(json.dumps(table.to_pylist(), default=str))
    assert [{column: row[column] for column in table.column_names} for row in rows] == stored != []


def test_the_roots_are_whole_and_have_reports(horda_jobs):
    lines = horda_jobs("status root --verify").out.splitlines()
    assert [line.split()[1] for line in lines[:4]] == ["complete:"] * 4
    for root in ("root", "own", "swept/sweep"):
        assert horda_jobs(f"report {root}").err == ""
        assert Path(root, "report/methods.tex").exists()


@pytest.mark.parametrize("folder", COMMANDS)
def test_a_job_resumes_and_gives_the_same_figures(horda_jobs, ray_session, folder):
    command = shlex.split(COMMANDS[folder])
    assert "complete already" in horda_jobs(*command).err
    lost = min(Path(folder).glob("*.parquet"))
    before = pq.read_table(lost)
    lost.unlink()
    horda_jobs(*command)
    columns = sorted({"n", "method", "model", "objective", "optimal"} & set(before.column_names))
    assert pq.read_table(lost, columns=columns).to_pylist() == before.select(columns).to_pylist() != []


@pytest.mark.parametrize("command", TRAINING)
def test_finished_training_stays_finished(horda_jobs, command):
    assert "already" in horda_jobs(command).err
    assert contents(Path()) == contents(RELEASE)


def test_a_job_whose_lists_now_read_differently_is_kept_and_not_mixed(horda_jobs):
    refusal = horda_jobs("solve lists/days.csv --start 2027-05-03T08:00 --out days", status=2).err
    assert "setup times" in refusal and "--overwrite" in refusal
    assert pq.read_table("days/schedules").equals(pq.read_table(RELEASE / "days/schedules"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "jsonl", "parquet"])
def test_a_plan_is_the_start_of_the_next_which_replaces_it(suffix):
    plan = f"plans/plan.{suffix}"
    command = [
        Path(sys.executable).with_name("horda"),
        "solve",
        "lists/later.csv",
        "--settings",
        "lists/shop.toml",
    ]
    ended = subprocess.run([*command, "--previous", plan, "--out", plan], capture_output=True, text=True)
    assert "1 new, 1 gone" in ended.stdout, ended.stderr
    assert len(horda.read("lists/later.csv", settings="lists/shop.toml", previous=plan)._earlier.known) == 6
