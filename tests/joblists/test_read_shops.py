"""Release dates, machines and their state, and what an export carries besides."""

import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from joblist_support import read_many, read_one, refusal

import horda

START = "2027-05-03T08:00"
TWO = "job,p,d\nA,1,2\nB,3,4\n"


def column(title, *cells, head="job,p,d", due=None):
    rows = [f'J{at},{at + 1},{due or 100 + 10 * at},"{cell}"\n' for at, cell in enumerate(cells)]
    return f"{head},{title}\n" + "".join(rows)


def allowed(jobs):
    names = [machine.name for machine in jobs.machines]
    rows = np.broadcast_to(jobs.processing.reshape(len(jobs), -1), (len(jobs), len(names)))
    return ["+".join(np.array(names)[~np.isnan(row)]) for row in rows]


@pytest.mark.parametrize("title", ["Release date", "r_j", "not_before_date", "Material available from"])
def test_known_release_dates_are_used_unless_ignored(title):
    text = column(title, "", "5", "-3", "n/a")
    assert read_one(text).release.tolist() == [0, 5, 0, 0]
    assert read_one(text, ignore_columns=title).release is None


@pytest.mark.parametrize(
    ("content", "release", "machines"),
    [
        ('{"proc": [1], "due": [3], "release": [2]}', [2], ["M1"]),
        ('[{"p": 1, "d": 2, "window": {"release": 5}}]', [5], ["M1"]),
        ('{"machines": 2, "jobs": [{"p": 1, "d": 2}]}', None, ["M1", "M2"]),
        ('{"machines": ["x", "y"], "jobs": [{"p": 1, "d": 2}]}', None, ["x", "y"]),
        ('{"jobs": [{"p": 1, "d": 2}, {"p": 1, "d": 2}], "machine": ["a", "b"]}', None, ["a", "b"]),
        ('[{"p": 1, "d": 2, "machines": ["a", "b"]}, {"p": 1, "d": 2, "machines": ["b"]}]', None, ["a", "b"]),
        ("Machines: 2\n" + TWO, None, ["M1", "M2"]),
        ("Job: A\nDue: 4\nOper: Saw;3;A\nJob: B\nDue: 4\nOper: Drill;2;A\n", None, ["Drill", "Saw"]),
        (column("Arrival (days ago)", "4", "-1"), [0, 1], ["M1"]),
    ],
)
def test_a_shop_in_other_layouts(content, release, machines):
    jobs = read_one(content)
    assert (jobs.release if release is None else jobs.release.tolist()) == release
    assert [machine.name for machine in jobs.machines] == machines


def test_columns_that_change_nothing_leave_a_plain_list():
    jobs = read_one("job,p,d,Release,Machine\nA,1,2,0,Saw\nB,3,4,,saw\n")
    assert jobs == horda.Instance([1, 3], [2, 4])


def test_release_dates_count_working_time_and_share_the_order_of_day_and_month():
    cells = ["04/05/2027", "03/05/2027 12:30", "01/05/2027", "0"]
    text = column("Release", *cells, head="job,p (h),d", due="25/05/2027")
    jobs = read_one(text, start=START, hours="Mon-Fri 08:00-12:00,13:00-17:00", due_time="24:00")
    assert jobs.release.tolist() == [8, 4, 0, 0]


def test_every_time_is_brought_to_one_unit():
    text = "job;p (h);due (days);release;Setup (min)\nA;1,5;2;1;30\nB;2;3;0,250;\n"
    jobs = read_one(text, setups=True, free_from="90 min")
    assert (jobs.release.tolist(), jobs.setups.tolist()) == ([24, 6], [0.5, 0])
    assert jobs.machines[0].free_from == 1.5


def test_lists_of_machines():
    jobs = read_one(column("Machines", "M10/M2", " m2 ;M1", "", "M1 M2", "M1", "TBD"))
    assert allowed(jobs) == ["M2+M10", "M1+M2", "M1+M2+M10", "M1+M2", "M1", "M1+M2+M10"]


def test_machines_may_be_numbers():
    assert allowed(read_one(column("Machine", "1/2/3", "1,2", "3"))) == ["1+2+3", "1+2", "3"]


def test_a_second_column_of_release_dates_is_not_passed_over():
    assert "--ignore-column Chegada" in refusal("p,d,Release,Chegada\n1,90,5,40\n1,80,0,70\n")


def test_a_slash_may_be_part_of_a_name():
    text = column("Machine", "Cut/Fold", "Press")
    assert "may be one name or a list" in refusal(text)
    assert allowed(read_one(text, machines="Cut/Fold,Press")) == ["Cut/Fold", "Press"]
    assert [jobs.group for jobs in read_many(text, by="Machine")] == ["Cut/Fold", "Press"]


def test_times_for_each_machine_and_each_piece():
    text = "job,Lathe (min),Mill (h),Qty,due (min)\nA,0.1,1,3,9\nB,-,0.5,2,\n"
    jobs = read_one(text, time_columns=["Lathe", "Mill"], quantity_column="Qty", blank_due="never")
    np.testing.assert_array_equal(jobs.processing, [[0.3, 180], [np.nan, 60]])
    assert (allowed(jobs), jobs.due.tolist()) == (["Lathe+Mill", "Mill"], [9, 999_999_999])


def test_a_blank_calendar_date_is_never_late():
    jobs = read_one("p (h),due\n1,\n2,2027-05-03 09:00\n", start=START, blank_due="never")
    frame = horda.solve(jobs).to_frame()
    assert (frame["tardiness"].tolist(), frame["calendar_due"][1].year) == ([1, 0], 9999)


def test_a_total_without_a_due_date_is_doubted():
    assert 'row 4: "Yhteensä" could be a job or the total' in refusal(
        TWO + "Yhteensä,4,\n", blank_due="never"
    )


def test_the_state_of_the_machines():
    text = 'job,p (min),due (min),Colour\n"A,1",1,2,Red\nB,3,4,red\nC,3,4,Blue\n'
    shop = {"machines": 2, "type_column": "Colour", "changeovers": 5, "start": START}
    typed = read_one(text, **shop, free_from=["M2=09:30"], set_up_for="1=RED", pin='M1=b,"A,1",M2=C')
    assert typed.machines == (horda.Machine("M1", 0, 0, [1, 0]), horda.Machine("M2", 90, None, [2]))
    pins, busy = {"M1": ["B", "A,1"], "M2": "C"}, {"M2": datetime(2027, 5, 3, 9, 30)}
    assert read_one(text, **shop, free_from=busy, set_up_for={"M1": "Red"}, pin=pins) == typed


def test_each_group_has_its_own_state_and_machines():
    saw, drill = read_many(
        column("Machine", "Saw", "Drill", "Saw"), by="Machine", pin="Saw=J2", free_from="Drill=7"
    )
    assert (saw.machines, drill.machines) == (
        (horda.Machine("Saw", pinned=[1]),),
        (horda.Machine("Drill", 7),),
    )
    crews = read_many("p,d,crew,machine\n1,2,x,M1\n1,2,x,M2\n1,2,y,M3\n", by="crew")
    assert list(map(allowed, crews)) == [["M1", "M2"], ["M3"]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (column("Machine", "A", "A,Z"), {"machines": "A,B"}, 'row 3, column "Machine": "Z" is no machine'),
        (column("Machine", "A", "B"), {"machines": 3}, "give --machines the names of all"),
        (column("Machine", "A", "A, B"), {"by": "Machine"}, 'row 3, column "Machine": "A, B" lists several'),
        ("job,p,d,Machine\nA,1,2,Saw\nA,3,4,Drill\n", {}, "their due dates differ"),
        (column("Machine (h)", "1", "2"), {}, "--ignore-column"),
        ('{"machines": [0, 1], "jobs": [{"p": 1, "d": 2}]}', {}, "a number of machines"),
        ("p,d,release,arrival\n1,2,3,4\n", {}, "could be in column"),
        (column("Parts arrive on", "5", "0"), {}, '--release-column "Parts arrive on"'),
        (column("Release", "5", "soon"), {}, 'row 3, column "Release": "soon" is not a number'),
        (column("Release", "46510", head="job,p (h),d", due="2027-05-09"), {"start": START}, "as numbers"),
        (column("Setup", "-1"), {"setups": True}, 'row 2, column "Setup": a setup cannot be negative'),
        (
            column("Priority", "Rush", "Low"),
            {"weight_values": "Rush=2"},
            'row 3, column "Priority": "Low" has no',
        ),
        ("job,X,Y,d\nA,1,2,3\nB,,,4\n", {"time_columns": "X,Y"}, 'row 3, column "X": the job has no time'),
        (TWO, {"machines": "X,Y", "free_from": "Z=4"}, '--free-from: "Z" is no machine'),
        (TWO, {"machines": "X,Y", "pin": "X=A,Y=A"}, 'row 2, column "job": --pin has the job "A" twice'),
        (TWO + "A,5,6\n", {"pin": "A"}, "which names 2 jobs"),
        (TWO, {"set_up_for": "red"}, "--type-column"),
        (TWO, {"skip": "State=Done"}, '--skip "State" is not among'),
    ],
)
def test_refusals(text, options, message):
    assert message in refusal(text, **options)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Machine_Availability", ["85", "90"] * 3),
        ("Availability", ["85%", "90%"] * 3),
        ("Customer", ["Acme", "Bolt"] * 3),
        ("Qty", ["40", "75", "20"]),
        ("Linha", ["1", "2", "3", "4"]),
        ("Nota", ["2.5", "1.5"] * 3),
        ("Valor", ["4000", "9000", "12"]),
    ],
)
def test_other_columns_are_only_listed(title, cells):
    jobs = read_one(column(title, *cells))
    assert (jobs.warnings, jobs.release, jobs.notes[0].endswith(f'not used: "{title}"')) == ([], None, True)


@pytest.mark.parametrize(("title", "cells"), [("Setup", ["5", "long"]), ("Weight", ["1", "", "2"])])
def test_a_bad_cell_under_a_clear_header_names_the_way_round_it(title, cells):
    fault, advice = refusal(column(title, *cells)).splitlines()
    assert "row 3" in fault
    assert advice.endswith(f"--ignore-column {title}")


def test_every_unused_column_is_listed():
    titles = [f"Extra {letter * 2}" for letter in "abcdefghijkl"]
    (note,) = read_one(f"p,d,{','.join(titles)}\n1,2{',x' * 12}\n").notes
    assert all(title in note for title in titles)


def test_one_run_reports_all_problems():
    text = (
        "job,p (h),due,Release,Machine\nA,x,2027-05-04,,M1\nB,-1,2027-02-30,,M1\nC,1,,2027-13-01,M7\n"
        "D,1,5,2027-05-04,,M1\n"
    )
    lines = refusal(text, start=START, machines="M1,M2", pin="M1=Z").splitlines()
    places = {line.partition(": ")[0].removeprefix("jobs, ") for line in lines if line.startswith("jobs")}
    cells = [(2, "p (h)"), (3, "p (h)"), (3, "due"), (4, "due"), (4, "Release"), (4, "Machine")]
    assert places == {
        "row 5",
        'column "job"',
        'column "Release"',
        *(f'row {row}, column "{title}"' for row, title in cells),
    }


def test_a_screenful_has_room_for_each_kind():
    lines = refusal("p,d\n1,2\n" + ",1\n" * 100 + "-1,2\n").splitlines()
    assert (len(lines), lines[-1]) == (21, "... and 81 more")
    assert "negative" in lines[-2]


def test_a_list_of_dicts():
    records = [
        {"job": "A", "p": np.int64(4), "d": 5, "machine": ("X", "Y")},
        {"job": "B", "p": 2, "d": np.nan},
    ]
    jobs = horda.read(records, blank_due="never")
    assert (jobs.names, jobs.processing.tolist(), allowed(jobs)) == (["A", "B"], [4, 2], ["X+Y", "X+Y"])
    with pytest.raises(horda.UsageError, match="job 2: it is a list, and no dict"):
        horda.read([records[0], [1, 2]])


def test_the_start_may_be_now():
    jobs = horda.read(io.StringIO("p (h),d (h)\n1,2\n"), start="now")
    assert abs(jobs.start - datetime.now()) < timedelta(minutes=30)


@pytest.mark.parametrize("cell", ["M1 & M2", "M1-M3", "M1 oder M2", "all except M1", "M 1", "m-02", "2"])
def test_a_cell_that_may_invent_a_machine_is_doubted(cell):
    text = f"job,p,d,machine\nA,3,3,M1\nB,4,4,M2\nC,4,4,{cell}\n"
    assert f'row 4, column "machine": "{cell}" may' in refusal(text)
    assert len(read_one(text, machines=["M1", "M2", cell]).machines) == 3


@pytest.mark.parametrize(("cell", "count"), [("M10", 3), ("Cut & Fold", 3), ("Any machine", 2), ("alle", 2)])
def test_other_machines_and_words_for_any_raise_no_doubt(cell, count):
    jobs = read_one(f"job,p,d,machine\nA,3,3,M1\nB,4,4,M2\nC,4,4,{cell}\n")
    assert (len(jobs.machines), jobs.warnings) == (count, [])


def test_release_dates_in_another_order_than_the_due_dates_are_refused():
    text = "job,hours,due,release\nA,3,04/13/2027,04/02/2027\nB,4,04/16/2027,15/04/2027\n"
    assert '"15/04/2027" has day and month in another order' in refusal(text, start="2027-03-31T08:00")
