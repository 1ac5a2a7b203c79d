import json

import pandas as pd
import pytest

import horda


@pytest.fixture
def lists(here):
    folder = here / "lists"
    (folder / "deeper").mkdir(parents=True)
    (folder / "a.csv").write_text("job,processing,due\n007,4,9\n=B1,2.5,2\nlast,6,20\n")
    (folder / "broken.csv").write_text("job,processing,due\nA,4,\nB,2,2\n")
    (folder / "notes.md").write_text("not a job list")
    instances = [horda.generate(n) for n in (8, 30)]
    records = [{"proc": jobs.processing.tolist(), "due": jobs.due.tolist()} for jobs in instances]
    (folder / "deeper/two.json").write_text(json.dumps(records))
    return folder


def test_every_list_becomes_a_row(ray_session, jobs, lists):
    out, err = jobs("solve lists")
    rows = pd.read_parquet("datasets/schedules")
    assert rows["source"].tolist() == ["lists/deeper/two.json"] * 2 + ["lists/a.csv", "lists/broken.csv"]
    assert rows["status"].tolist() == ["optimal"] * 3 + ["unreadable"]
    assert rows["total_tardiness"][0] == horda.solve(horda.generate(30), method="exact").total_tardiness
    plain, broken = rows.iloc[2], rows.iloc[3]
    assert (list(plain["jobs"]), list(plain["finish"])) == (["=B1", "007", "last"], [2.5, 6.5, 12.5])
    assert plain["total_tardiness"] == sum(plain["tardiness"]) == 0.5
    assert "broken.csv" in broken["error"] and broken["error"] in err
    assert ["unreadable", "1"] in [line.split() for line in out.splitlines()]


def test_output_is_not_taken_for_input_and_a_changed_list_is_named(ray_session, jobs, lists):
    line = "solve lists --out lists --method mdd+polish"
    jobs(line)
    assert "complete already" in jobs(line).err
    (lists / "a.csv").write_text("p,d\n1,1\n")
    assert "files.lists/a.csv was" in jobs(line, status=2).err


def test_reader_options_reach_the_reader(ray_session, jobs, here):
    (here / "odd.csv").write_text("x,y\n3,1\n5,2\n")
    jobs("solve odd.csv --processing-column y --due-column x")
    assert list(pd.read_parquet("datasets/schedules")["finish"][0]) == [1, 3]


def test_weights_groups_and_working_hours_reach_the_rows(ray_session, jobs, here):
    (here / "shop.csv").write_text("job,p (h),d (h),w,machine\nA,6,0,1,saw\nB,4,0,2.5,saw\nC,1,9,1,drill\n")
    jobs("solve shop.csv --weighted --by machine --start 2027-03-05T08:00 --hours", "Mon-Fri 08:00-16:00")
    saw, drill = pd.read_parquet("datasets/schedules").itertuples()
    assert (saw.group_name, saw.objective, saw.lower_bound, saw.total_tardiness) == ("saw", 20, 20, 14)
    assert (list(saw.weight), list(saw.cost), drill.objective) == ([2.5, 1], [10, 10], 0)
    assert saw.calendar_finish[-1] == pd.Timestamp("2027-03-08 10:00")
    assert "cannot use weights" in jobs("solve shop.csv --weighted --method nbr", status=2).err


def test_a_repeat_may_start_from_another_folder(ray_session, jobs, lists, monkeypatch):
    jobs("solve lists")
    before = pd.read_parquet("datasets/schedules", columns=["source", "total_tardiness", "error"])
    next(lists.parent.glob("datasets/schedules/*00002-of*")).unlink()
    monkeypatch.chdir(lists / "deeper")
    assert "keeping 3 whole shards" in jobs("solve .. --out ../../datasets").err
    assert pd.read_parquet("../../datasets/schedules", columns=list(before)).equals(before)


def test_a_name_cannot_drive_the_terminal_through_a_query(ray_session, jobs, here):
    (here / "odd.json").write_text(json.dumps([{"job": "\x1b[2Ja", "p": 1, "d": 1}]))
    jobs("solve odd.json")
    assert jobs("query --format csv", "SELECT jobs[1] AS job FROM schedules").out == "job\n\\x1b[2Ja\n"
