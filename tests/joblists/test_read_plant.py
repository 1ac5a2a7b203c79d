"""The tables and flags that say which machines there are and when they work."""

import io
import json
from datetime import datetime, time
from pathlib import Path

import pandas as pd
import pytest
from joblist_support import questions, read_one, workbook

import horda

MONDAY = {"start": "2027-05-03T06:00"}
JOBS = "Job,Run time (h),Due,Machine\nA,2,2027-05-03 12:00,Saw\nB,3,2027-05-03 12:00,Turning\n"
MACHINES = "Machine,Work centre\nSaw,Saw\nL1,Turning\nL2,Turning\n"
DAYS = "Mon-Fri 06:00-14:00"


def frame(text):
    return pd.read_csv(io.StringIO(text), sep=";" if ";" in text.partition("\n")[0] else ",")


def closed(before=48, machines=MACHINES, **options):
    """Each machine's first closed periods, in hours from Monday at 06:00."""
    jobs = read_one(JOBS, machines=frame(machines), **MONDAY | options)
    return {each.name: [period for period in each.closed if period[0] < before] for each in jobs.machines}


def test_a_step_may_name_a_work_centre():
    assert read_one(JOBS, machines=frame(MACHINES), **MONDAY).choices == [{"Saw": 2}, {"L1": 3, "L2": 3}]
    counted = read_one(JOBS, machines=frame("Work centre,Count\nSaw,1\nTurning,2\n"), **MONDAY)
    assert counted.choices[1] == {"Turning 1": 3, "Turning 2": 3}


def test_a_machines_hours_come_before_those_of_its_work_centre_and_of_the_shop():
    hours = ["L2=Mon-Fri 22:00-06:00", "Turning=Mon-Fri 06:00-10:00,11:00-22:00", DAYS]
    assert closed(30, hours=hours) == {
        "Saw": [(8, 24)],
        "L1": [(4, 5), (16, 24), (28, 29)],
        "L2": [(0, 16), (24, 40)],
    }


@pytest.mark.parametrize(
    "given",
    [
        {"machines": "Machine;Work centre;Hours\nSaw;Saw;\nL1;Turning;24/7\nL2;Turning;Mon 8-10, Tue 6-24\n"},
        {
            "hours": [
                DAYS,
                frame(
                    "Machine,Day,Start,End\nL1,Mon-Sun,0:00,24:00\nL2,Monday,08:00,10:00\nL2,Tue,06:00:00,00:00\n"
                ),
            ]
        },
        {"hours": [DAYS, "L1=Mon-Sun 00:00-24:00", "L2=Mon 8am-10am", "L2=Tue 06:00-24:00"]},
    ],
)
def test_hours_are_a_cell_or_a_row_for_each_day(given):
    assert closed(30, **{"hours": DAYS} | given) == {"Saw": [(8, 24)], "L1": [], "L2": [(0, 2), (4, 24)]}


@pytest.mark.parametrize(
    "down",
    [
        "L1=2027-05-03T07:00..2027-05-03T11:30",
        {"L1": "2027-05-03 07:00..11:30"},
        "L1=07:00..11:30",
        "L1=1..5.5",
        frame("machine_id,start,end,reason\nl1,03.05.2027 07:00,03.05.2027 11:30,Oil\n"),
        frame("Resource,Date,From,To\nL1,2027-05-03,07:00,11:30\n"),
        [("Machine", "Start", "End"), ("L1", datetime(2027, 5, 3, 7), time(11, 30))],
    ],
)
def test_downtime_in_each_form(down):
    assert closed(down=down) == {"Saw": [], "L1": [(1, 5.5)], "L2": []}


def test_a_date_includes_its_whole_day_and_a_night_ends_on_the_next():
    down = ["Saw=2027-05-04", "L1=2027-05-03T22:00..02:00", "L2=2027-05-01..2027-05-04"]
    assert closed(down=down) == {"Saw": [(18, 42)], "L1": [(16, 20)], "L2": [(0, 42)]}


def test_overtime_opens_a_closed_date_and_downtime_closes_overtime():
    options = {"hours": DAYS, "closed": "2027-05-04", "overtime": "Turning=2027-05-04T08:00..12:00"}
    found = closed(**options, down="L2=2027-05-04T11:00..13:00")
    assert found == {"Saw": [(8, 48)], "L1": [(8, 26), (30, 48)], "L2": [(8, 26), (29, 48)]}


def test_a_night_shift_is_an_hour_shorter_when_summer_time_begins():
    options = {"start": "2027-03-27T22:00", "time_zone": "Europe/Berlin", "hours": "Mon-Sun 22:00-06:00"}
    text = "Job,Run time (h),Due\nA,8,2027-03-28 22:00\n"
    assert list(questions(text, **options).values()) == [[{"lateness": "clock"}]]
    schedule = horda.solve(read_one(text, **options, lateness="clock"))
    assert (schedule.instance.machines[0].closed[0], schedule.objective) == ((7, 23), 1)
    assert str(schedule.to_frame()["calendar_finish"][0]) == "2027-03-28 23:00:00+02:00"


def test_days_of_work_and_plain_due_dates_still_count_the_shops_hours():
    jobs = read_one("Job,p (days),d (days)\nA,1.5,1\n", hours=DAYS, lateness="clock", **MONDAY)
    assert (jobs.unit, jobs.processing.tolist(), jobs.due.tolist()) == ("hours", [12], [8])
    assert horda.solve(jobs).objective == 20


def test_the_table_gives_the_state_of_this_morning():
    table = "Machine,Work centre,Status,Free from,Set up for\n"
    table += "Saw,Saw,Down,08:30,oak\nL1,Turning,Broken,,\nL2,Turning,OK,,\n"
    text = JOBS.replace("Machine", "Machine,Wood").replace("Saw", "Saw,ash").replace("Turning", "Turning,oak")
    jobs = read_one(text, machines=frame(table), type_column="Wood", changeovers="1 h", **MONDAY)
    schedule = horda.solve(jobs)
    assert (schedule.start.tolist(), schedule.sequences) == ([3.5, 0], [[0], [], [1]])


@pytest.mark.parametrize(
    ("machines", "options", "message"),
    [
        (
            MACHINES.replace(",Turning", ",Lathes"),
            {},
            'row 3, column "Machine": "Turning" is no machine or work centre',
        ),
        (MACHINES + "L1,Turning\n", {}, 'the machines, row 5, column "Machine": "L1" has two rows'),
        ("Machine,Hours\nSaw,closed\nTurning,24/7\n", {}, 'row 2, column "Hours": "Saw" never opens'),
        ("Machine,Hours\nSaw,\nTurning,24/7\n", {}, 'row 2, column "Hours": "Saw" has no hours'),
        ("Machine,Hours\nSaw,8\nTurning,24/7\n", {}, "row 2, column \"Hours\": '8' is not days of the week"),
        ("Machine,Hours\nSaw,Mon-Fri 8:00-4:30\nTurning,24/7\n", {}, "could mean two things"),
        (
            "Machine,Status\nSaw,Down\nTurning,OK\n",
            {},
            'row 2, column "Machine": its only machines are out of',
        ),
        ("Machine,Status\nSaw,Rikki\nTurning,OK\n", {}, "may or may not say that the machine can work"),
        ("Machine,Speed\nSaw,1.5\nTurning,1\n", {}, "--ignore-column Speed"),
        (MACHINES, {"hours": "L3=Mon 8-16"}, '--hours: "L3" is no machine or work centre'),
        (MACHINES, {"hours": "weekdays"}, "is not days of the week"),
        (
            MACHINES,
            {"down": frame("Machine,Start,End\nL3,1,2\n")},
            'row 2, column "Machine": "L3" is no machine',
        ),
        (MACHINES, {"down": frame("Kone,Start,End\nL1,1,2\n")}, "give it the header Machine"),
        (MACHINES, {"down": "L1=2027-05-03T09:00..2027-05-03T08:00"}, "is not after"),
        (MACHINES, {"down": "L1=2027-05-03T09:00"}, "the period has no end"),
        (MACHINES, {"down": "L1=2027-05-03T09:00.."}, "needs the form A=FROM..TO"),
        (MACHINES, {"down": "missing.csv"}, "--down missing.csv is no file"),
        (MACHINES, {"time_zone": "Mars/Olympus"}, "--time-zone 'Mars/Olympus' is unknown"),
    ],
)
def test_a_fault_is_named_with_its_place(machines, options, message):
    with pytest.raises(horda.UsageError) as caught:
        closed(machines=machines, **options)
    assert message in str(caught.value)


def test_a_plan_never_runs_past_the_hours_that_were_written_out():
    jobs = read_one(JOBS, machines=frame(MACHINES), hours=DAYS, down="Saw=2027-05-03..2999-01-01", **MONDAY)
    with pytest.raises(horda.UsageError, match="further into the future"):
        horda.solve(jobs)


def test_sheets_with_plain_names_need_no_flags_and_flags_add_to_them():
    book = workbook(
        Orders=[line.split(",") for line in JOBS.splitlines()],
        Machines=[line.split(",") for line in MACHINES.splitlines()],
        Shifts=[["Day", "Start", "End"], ["Mon", time(6), time(14)], ["Tue-Fri", time(8), time(14)]],
        Overtime=[["Machine", "Start", "End"], ["Saw", datetime(2027, 5, 3, 14), datetime(2027, 5, 3, 15)]],
        Settings=[["Start", datetime(2027, 5, 3, 6)]],
    )
    jobs = read_one(book, overtime="L1=2027-05-03T14:00..16:00")
    assert [each.closed[0] for each in jobs.machines] == [(9, 26), (10, 26), (8, 26)]
    assert read_one(book, ignore_sheets="Overtime", start="2027-05-03T07:00").machines[0].closed[0] == (7, 25)


def test_settings_that_init_writes_find_the_tables_from_another_folder(run):
    Path("office").mkdir()
    for name, text in {"jobs": JOBS, "machines": MACHINES, "down": "Machine,Start,End\nSaw,0,5\n"}.items():
        Path(f"{name}.csv").write_text(text)
    flags = ["--machines", "machines.csv", "--down", "down.csv", "--hours", f"L1={DAYS}"]
    start = ["--start", MONDAY["start"]]
    assert run("init", "jobs.csv", *flags, *start, "--out", "office/shop.toml")[0] == 0
    with_flags = horda.read(
        "jobs.csv", machines=Path("machines.csv"), down="down.csv", hours={"L1": DAYS}, **MONDAY
    )
    assert horda.read("jobs.csv", settings="office/shop.toml", **MONDAY) == with_flags
    status, output, _ = run("solve", "jobs.csv", "--settings", "office/shop.toml", *start, "--json")
    assert (status, json.loads(output)["objective"], json.loads(output)["lateness"]) == (0, 1, "clock")


def test_the_template_is_planned_as_it_stands_and_replaces_nothing(run):
    assert run("init", "--template", "plant.xlsx")[0] == 0
    status, output, remarks = run("solve", "plant.xlsx", "--json")
    assert (status, len(json.loads(output)["jobs"]), "warning" in remarks) == (0, 7, False)
    assert "exists already" in run("init", "--template", "plant.xlsx")[2]
    assert run("init")[0] == 2


@pytest.mark.parametrize(
    "table",
    [
        {"down": frame("Machine,Start,End\nSaw,46510.29,46510.46")},
        {"machines": frame("Machine,Free from\nSaw,46510.29\nTurning,")},
    ],
)
def test_dates_that_were_saved_as_numbers_are_refused(table):
    with pytest.raises(horda.UsageError, match="dates saved as numbers"):
        read_one(JOBS, **MONDAY, **table)


def test_an_empty_file_of_machines_is_refused(tmp_path):
    (tmp_path / "machines.csv").touch()
    with pytest.raises(horda.UsageError, match="found no header"):
        read_one(JOBS, **MONDAY, machines=tmp_path / "machines.csv")


def test_steps_with_a_blank_column_of_machines_are_asked_about():
    steps = "Order,Step,Work centre,Run time,Due\nA,10,,2,9\nA,20,,3,9\n"
    with pytest.raises(horda.UsageError, match="no step has a machine"):
        read_one(steps)
    assert len(read_one(steps, ignore_columns=["Work centre"])) == 2
