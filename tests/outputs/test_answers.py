"""The answers to a planner's questions, in each output."""

import json
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from output_support import read

import horda

ORDERS = """Order,Run time (h),Due,Machine
A,6,2027-05-07 14:00,Saw
B,5,2027-05-08 14:00,Saw
C,2,2027-05-07 16:00,Mill
"""
FRIDAY = {"start": "2027-05-07T08:00", "hours": "Mon-Fri 08:00-16:00"}
FLAGS = "orders.csv --start 2027-05-07T08:00 --hours 'Mon-Fri 08:00-16:00'"
SATURDAY = "2027-05-08T08:00..2027-05-08T12:00"


@pytest.mark.parametrize("lateness", [None, "clock"])
def test_the_load_and_the_causes_count_closed_hours_however_lateness_is_counted(lateness):
    schedule = horda.solve(read(ORDERS, **FRIDAY, lateness=lateness))
    weeks = date(2027, 5, 3), date(2027, 5, 10)
    assert [tuple(load) for load in schedule.load()] == [
        ("Mill", weeks[0], 2, 0, 6, 56),
        ("Mill", weeks[1], 0, 0, 3, 8),
        ("Saw", weeks[0], 8, 0, 0, 56),
        ("Saw", weeks[1], 3, 0, 0, 8),
    ]
    (late,) = schedule.why_late()
    assert (schedule.bottleneck().machine, late.job, late.time_in_shop) == ("Saw", "B", 75)
    assert [cause[:4] for cause in late.causes] == [
        ("closed", 64, None, ()),
        ("machine", 6, "Saw", ("A",)),
        ("work", 5, None, ()),
    ]
    assert [cause.reason for cause in schedule.why_late("C")[0].causes] == ["work"]


def test_days_of_work_are_explained_in_hours():
    schedule = horda.solve(read("Job,p (days),d (days)\nA,1.5,1\n", **FRIDAY))
    assert [(cause.reason, cause.time) for cause in schedule.why_late()[0].causes] == [
        ("closed", 64),
        ("work", 12),
    ]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "parquet"])
def test_overtime_on_saturday_shows_its_gain_by_the_clock(solve, suffix):
    Path("orders.csv").write_text(ORDERS)
    solve(f"{FLAGS} --out plan.{suffix}")
    flags = f"{FLAGS} --overtime {SATURDAY} --previous plan.{suffix}"
    printed = solve(f"{flags} --out new.xlsx --gantt new.html")
    remark = "Tardiness by the clock: 45 before, and 0 hours now; 1 became punctual, and 0 became late"
    assert remark in printed and remark in Path("new.html").read_text()
    finishes = datetime(2027, 5, 10, 11), datetime(2027, 5, 8, 11)
    assert list(openpyxl.load_workbook("new.xlsx")["Changes"].values)[1] == (
        "B",
        "now on time",
        *finishes,
        45,
        None,
    )
    (job,) = json.loads(solve(f"{flags} --json"))["since_previous"]["jobs"]
    assert (job["finish_before"], job["tardiness_before"], job["tardiness"]) == ("2027-05-10T11:00:00", 45, 0)


def test_two_schedules_are_compared_by_name():
    before, now = (horda.solve(read(ORDERS, **FRIDAY, overtime=each)) for each in ((), SATURDAY))
    assert [(job.job, job.change) for job in now.compare(before).jobs] == [("B", "now on time")]
    assert before.compare(now)[:2] == (0, 45)
    with pytest.raises(horda.UsageError, match="another Schedule"):
        now.compare()


@pytest.mark.parametrize("hours", ["", "--lateness clock"])
def test_a_promised_date_holds_as_a_due_date_and_is_in_each_output(solve, hours):
    Path("orders.csv").write_text(ORDERS.replace("2027-05-08 14:00", "2027-05-10 16:00") + "N,2.51,,Saw\n")
    flags = f"{FLAGS} {hours} --promise N"
    line = "Promise N for Mon 2027-05-10 08:31, the earliest date at no cost to the other jobs"
    assert (
        line in solve(f"{flags} --out plan.xlsx --gantt plan.html") and line in Path("plan.html").read_text()
    )
    assert (line,) in openpyxl.load_workbook("plan.xlsx")["Notes"].values
    promise = json.loads(solve(f"{flags} --json"))["promise"]
    Path("orders.csv").write_text(Path("orders.csv").read_text().replace(",,", f",{promise['date']},"))
    assert (promise["earliest"], json.loads(solve(f"{FLAGS} {hours} --json"))["objective"]) == (True, 0)


STEPS = "Order,Step,Machine,p,d,Tool\n=A1,010,Saw,3,6,007\n=A1,020,Mill,5,6,\nB,010,Mill,2,10,007\n"


def test_each_sheet_says_where_a_step_comes_from_and_goes_to(solve):
    Path("steps.csv").write_text(STEPS)
    assert "Late jobs: 1 of 2," in solve("steps.csv --tool-column Tool --out plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    rows = {
        title: [dict(zip(next(book[title].values), row, strict=True)) for row in book[title].values][1:]
        for title in book.sheetnames
    }
    shown = ("Job", "Step", "Due", "Late", "Comes from", "Goes to", "Tool")
    assert [[row[key] for key in shown] for row in rows["Saw"] + rows["Mill"][:1]] == [
        ["=A1", "010", 6, "LATE", None, "Mill", "007"],
        ["=A1", "020", 6, "LATE", "Saw", None, None],
    ]
    assert [row["Job"] for row in rows["Late orders"]] == ["=A1"]
    assert [(row["step"], row["tool"], row["due"]) for row in rows["Schedule"][:2]] == [
        ("010", "007", None),
        ("020", None, 6),
    ]


@pytest.mark.parametrize("suffix", ["csv", "json", "parquet", "xlsx"])
def test_a_factorys_plan_replaces_itself_and_is_matched_by_job_and_step(solve, suffix):
    Path("steps.csv").write_text(STEPS)
    solve(f"steps.csv --tool-column Tool --out plan.{suffix}")
    Path("steps.csv").write_text(STEPS.replace("=A1,010,Saw,3,6,007\n", "") + "B,020,Saw,1,10,\n")
    printed = solve(f"steps.csv --tool-column Tool --previous plan.{suffix} --out plan.{suffix}")
    assert "0 of 2 steps moved, and no cheaper plan was found; 1 new, 1 gone" in printed


@pytest.mark.parametrize("flags", ["", "--by Machine"])
def test_files_have_the_machine_whenever_the_list_had_one(solve, flags):
    Path("jobs.csv").write_text("Job,p,d,Machine\nA,1,2,Kiln\nB,2,2,Kiln\n")
    assert [job["machine"] for job in json.loads(solve(f"jobs.csv {flags} --json"))["jobs"]] == ["Kiln"] * 2


def test_of_two_machines_that_never_idle_the_one_with_more_work_is_the_bottleneck():
    machines = [horda.Machine("Drill", free_from=8), horda.Machine("Saw")]
    schedule = horda.solve(horda.Instance([{"Drill": 2}, {"Saw": 10}], [10, 10], machines=machines))
    assert [load.idle for load in schedule.load()] == [0, 0]
    assert schedule.bottleneck().machine == "Saw"
