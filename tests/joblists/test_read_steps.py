"""Jobs of several steps, in each layout that people have, and their links and tools."""

import csv
import io
import json
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from joblist_support import SAMPLES, questions, read_one, refusal, workbook

import horda

HEADER = "Order,Step,Machine,Run time,Due\n"
ROWS = HEADER + "A,10,Saw,3,9\nA,20,Mill,5,9\nB,10,Mill,4,6\n"
ORDERS = "Order,Product,Qty,Due\nA,Shaft,2,9\nB,Pin,1,6\n"
ROUTINGS = "Product,Step,Machine,Time per piece\nShaft,10,Saw,1.5\nShaft,20,Mill,2.5\nPin,10,Mill,4\n"
TWO_JOBS = {"A": ([{"Saw": 3}, {"Mill": 5}], 9), "B": ([{"Mill": 4}], 6)}


def frame(text):
    return pd.read_csv(io.StringIO(text))


def routings_of(jobs):
    """Each job's steps by their links, with the due date of the last."""
    after, found = jobs.after or [()] * len(jobs), {}
    for last in set(range(len(jobs))).difference(*after):
        route = [last]
        while after[route[0]]:
            route[:0] = after[route[0]]
        assert {jobs.names[step] for step in route} == {jobs.names[last]}
        assert all(due != due for due in jobs.due[route[:-1]])
        found[jobs.names[last]] = [jobs.choices[step] for step in route], jobs.due[last]
    return found


def nested(key, first, second):
    jobs = [{"id": "A", "due": 9, key: first}, {"id": "B", "due": 6, key: second}]
    return json.dumps({"jobs": jobs})


SAW, MILL, PIN = (
    {"machine": name, "duration": time} for name, time in [("Saw", 3), ("Mill", 5), ("Mill", 4)]
)
LAYOUTS = {
    "rows": (ROWS, {}),
    "rows in any order, from 0": (HEADER + "A,1,Mill,5,\nB,0,Mill,4,6\nA,0,Saw,3,9\n", {}),
    "numbers in text": (HEADER + "A,OP100,Mill,5,9\nA,OP20,Saw,3,9\nB,OP20,Mill,4,6\n", {}),
    "words": (HEADER + "A,Saw it,Saw,3,9\nA,Mill it,Mill,5,9\nB,Mill it,Mill,4,6\n", {"step_column": 2}),
    "no numbers": ("Order,Machine,p,d\nA,Saw,3,9\nA,Mill,5,\nB,Mill,4,6\n", {"rows_as": "steps"}),
    "names of their own": (
        HEADER + "A-10,10,Saw,3,9\nA-20,20,Mill,5,9\nB-10,10,Mill,4,6\n",
        {"step_column": "Step"},
    ),
    "columns": ("Job,Saw,Mill,Due\nA,3,5,9\nB,0,4,6\nTotal,3,9,\n", {"step_columns": ["Saw", "Mill"]}),
    "by product": (ORDERS, {"routings": frame(ROUTINGS)}),
    "under another header": (
        ORDERS,
        {"routings": frame(ROUTINGS.replace("Product", "Item")), "key_column": "Product=Item"},
    ),
    "by product and revision": (
        "Order,Product,Rev,Due\nA,Shaft,2,9\nB,Shaft,1,6\n",
        {
            "routings": frame(
                "Product,Rev,Op,Machine,p\nShaft,1,1,Mill,4\nShaft,2,1,Saw,3\nShaft,2,2,Mill,5\n"
            )
        },
    ),
    "by order": ("Order,Due\nA,9\nB,6\n", {"routings": frame(ROWS).drop(columns="Due")}),
    "with the due dates twice": ("Order,Due\nA,9\nB,6\n", {"routings": frame(ROWS).to_dict("records")}),
    "sheets": (
        workbook(
            Routings=[["Our routings"], [], *csv.reader(ROUTINGS.splitlines())],
            Orders=csv.reader(ORDERS.splitlines()),
            Downtime=[["Machine", "Start", "End"]],
        ),
        {},
    ),
    "keys of JSON": (
        json.dumps(
            {"orders": frame(ORDERS).to_dict("records"), "routings": frame(ROUTINGS).to_dict("records")}
        ),
        {},
    ),
    "nested": (nested("operations", [SAW, MILL], [PIN]), {}),
    "nested with numbers": (nested("tasks", [MILL | {"seq": 2}, SAW | {"seq": 1}], [PIN | {"seq": 1}]), {}),
    "nested choices": (nested("steps", [{"options": [SAW]}, {"options": [MILL]}], [{"options": [PIN]}]), {}),
    "nested lists": (nested("route", [[SAW], [MILL]], [[PIN]]), {}),
    "nested mappings": (
        nested("ops", [{"machines": {"Saw": 3}}, {"machines": {"Mill": 5}}], [{"machines": {"Mill": 4}}]),
        {},
    ),
}


@pytest.mark.parametrize(("content", "options"), LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_same_routings(content, options):
    jobs = read_one(content, **options)
    assert routings_of(jobs) == TWO_JOBS
    assert horda.read(io.StringIO(jobs.to_json())).steps == jobs.steps


def test_a_repeated_step_is_a_choice_of_machine_with_a_setup_of_its_own():
    text = "Order,Step,Machine,p,Setup,d\nA,1,Saw,3,1,9\nA,2,Mill,5,7,9\nB,1,Mill,4,2,6\nA,2,Mill 2,6,3,9\n"
    jobs = read_one(text)
    assert jobs.choices == [{"Saw": 3}, {"Mill": 5, "Mill 2": 6}, {"Mill": 4}]
    for machines, setups in ([2, 0, 0], [1, 7, 2]), ([2, 1, 0], [1, 3, 2]):
        assert horda.Schedule(jobs, [0, 2, 1], machine=machines).setup.tolist() == setups


def test_the_lines_of_an_order_are_jobs_that_go_by_their_products():
    jobs = read_one(ORDERS.replace("B,", "A,"), routings=frame(ROUTINGS))
    assert jobs.names == ["A Shaft", "A Shaft", "A Pin"]


def test_what_is_said_once_of_a_job_holds_for_all_its_steps():
    text = "Order,Step,Machine,Cycle time,Qty,Due,Weight,Customer,Status\n"
    jobs = read_one(text + "A,1,Saw,3,2,9,5,Acme,Done\nA,2,Mill,5,,,,,Open\nB,1,Mill,4,1,6,1,Bo,Open\n")
    assert routings_of(jobs) == {"A": ([{"Mill": 10}], 9), "B": ([{"Mill": 4}], 6)}
    assert (jobs.weights.tolist(), jobs._carried["Customer"], jobs.steps) == (
        [5, 1],
        ["Acme", "Bo"],
        ["2", "1"],
    )


@pytest.mark.parametrize(
    ("title", "step"), [("Next step", 20), ("Current op", 20), ("Last completed step", 10)]
)
def test_an_order_may_say_how_far_it_has_come(title, step):
    orders = f"Order,Product,Qty,Due,{title},Status\nA,Shaft,2,9,{step},In progress\nB,Pin,1,6,,Open\n"
    jobs = read_one(orders + "C,Unknown,1,6,,Done\n", routings=frame(ROUTINGS))
    assert routings_of(jobs) == {"A": ([{"Mill": 5}], 9), "B": ([{"Mill": 4}], 6)}
    assert not any(machine.pinned for machine in jobs.machines)


def test_a_running_step_stays_on_its_machine_and_keeps_its_tool():
    text = "Order,Step,Machine,p,d,Status,Tool\nA,1,Saw,3,90,Done,\nA,2,Mill,5,90,Open,T\n"
    text += "A,2,Lathe,8,90,Running,T\nB,1,Mill,4,4,Open,T\n"
    schedule = horda.solve(read_one(text, tool_column="Tool"))
    assert (schedule.start.tolist(), schedule.objective, schedule.optimal) == ([0, 8], 8, True)


def test_a_step_on_hold_stops_the_rest_of_its_job():
    text = "Order,Step,Machine,p,d,Status\nA,1,Saw,3,9,Open\nA,2,Mill,5,9,On hold\nA,3,Saw,1,9,Open\n"
    assert read_one(text, skip="Status=On hold").steps == ["1"]


def test_a_pin_names_a_job_or_one_of_its_steps():
    again = ROWS + "B,20,Saw,1,6\nB,30,Mill,2,6\n"
    assert read_one(again, pin="Saw=A").machines[1].pinned == (0,)
    assert read_one(again, pin="Mill=B/10").machines[0].pinned == (2,)
    assert "has 2 steps there; write one as in B/10" in refusal(again, pin="Mill=B")


@pytest.mark.parametrize("cell", ["A", "a/20", "A-20", '"[""A""]"', "7002", "A; Z"])
def test_a_link_names_a_job_or_a_step(cell):
    text = "ID,Order,Step,Machine,p,d,After,Status\n7001,A,10,Saw,3,,NONE,\n7002,A,20,Mill,5,,,\n"
    jobs = read_one(text + f"7003,B,10,Mill,4,6,{cell},\n7004,Z,10,Saw,1,1,,Done\n")
    assert (jobs.after, horda.solve(jobs).objective) == (((), (0,), (1,)), 6)


def test_links_may_stand_in_a_table_of_pairs():
    links = frame("Predecessor,Successor\nA,C\nB,C\n")
    assert read_one("Task,p,d\nA,1,\nB,2,4\nC,3,5\n", links=links).after == ((), (), (0, 1))


def test_branches_are_asked_about_and_follow_only_their_links():
    text = "ID,Order,Step,Machine,p,d,Predecessors\nx,A,10,Saw,3,9,\ny,A,10,Mill,5,9,\nz,A,20,Saw,1,9,x;y\n"
    assert list(questions(text).values()) == [[{"rows_as": "steps"}, {"rows_as": "branches"}]]
    assert read_one(text, rows_as="branches").after == ((), (), (0, 1))
    assert read_one(text, rows_as="steps").choices == [{"Mill": 5, "Saw": 3}, {"Saw": 1}]


def test_a_wait_in_days_goes_on_while_the_shop_is_closed():
    text = "Order,Step,Machine,p (h),Due,Wait after (days)\nA,1,Saw,2,2027-05-04 10:00,1\nA,2,Mill,1,,\n"
    schedule = horda.solve(read_one(text, start="2027-05-03T08:00", hours="Mon-Fri 08:00-16:00"))
    assert (schedule.finish.tolist(), schedule.objective) == ([2, 27], 1)


def test_changeovers_hold_only_on_the_machines_that_their_table_names():
    text = (
        "Order,Step,Machine,p,d,Colour\nA,1,Saw,3,9,\nA,2,Paint,5,9,red\nB,1,Saw,1,9,\nB,2,Paint,4,9,blue\n"
    )
    table = frame("Machine,From,To,Time\nPaint,red,blue,7\nPaint,blue,red,2\n")
    machines = frame("Machine,Work centre\nSaw,Saw\nBooth,Paint\n")
    jobs = read_one(text, changeovers=table, machines=machines)
    assert horda.Schedule(jobs, [0, 1, 2, 3]).setup.tolist() == [0, 0, 0, 7]


@pytest.mark.parametrize(
    ("content", "options", "answer"),
    [
        (ORDERS, {"routings": frame(ROUTINGS.replace("Time per piece", "Run time"))}, "quantity_column"),
        (ORDERS, {"routings": frame(ROUTINGS).drop(columns="Step")}, "rows_as"),
        (ORDERS, {"routings": frame(ROUTINGS.replace("Product", "Item"))}, "key_column"),
        ("Order,Product,Qty,Due,Status\nA,Shaft,2,9,Started\n", {"routings": frame(ROUTINGS)}, "keep"),
        (
            "Order,Product,Qty,Due,Vaiheessa\nA,Shaft,2,9,20\nB,Pin,1,6,\n",
            {"routings": frame(ROUTINGS)},
            "next_step_column",
        ),
        ("Job,Saw,Mill,Due,Setup\nA,3,5,9,2\n", {"step_columns": "Saw,Mill"}, "setup_column"),
        ("Job,Saw,Mill,Due,% done\nA,3,5,9,40\n", {"step_columns": "Saw,Mill"}, "progress_column"),
        ("Order,Step,Machine,p,d,Status\nA,1,Saw,3,9,Open\nA,2,Mill,5,9,Running\n", {}, "keep"),
        ("Order,Step,Machine,p,d,Dry\nA,1,Saw,3,9,4\nA,2,Mill,5,9,\n", {}, "wait_column"),
        (ROWS.replace("4,6", "4,"), {}, "blank_due"),
    ],
)
def test_a_doubt_is_asked_and_each_answer_settles_it(content, options, answer):
    (answers,) = questions(content, **options).values()
    assert answer in answers[0]
    for each in answers:
        assert len(read_one(content, **options, **each))


TASKS = "Task,p,d,After\nA,1,5,{}\nB,2,5,A\nC,3,5,B\n"
TOOLS = "Job,p,d,Machine,Tool\nA,1,5,Saw,T1\nB,2,5,Mill,T2\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            ORDERS + "C,Bush,1,4\n",
            {"routings": frame(ROUTINGS)},
            'row 4, column "Product": "Bush" has no routing',
        ),
        (ROWS.replace("Saw", ""), {}, 'row 2, column "Machine": the step has no machine'),
        (ROWS, {"machines": "Mill,Lathe"}, 'row 2, column "Machine": "Saw" is no machine'),
        (ROWS.replace("5,9", "5,8"), {}, 'row 3, column "Due": "8" differs from "9" on another step of "A"'),
        (ROWS + "A,20,Mill,6,9\n", {}, 'row 5, column "Machine": this step of "A" has two rows for "Mill"'),
        (ROWS.replace("A,20", "A,"), {"step_column": "Step"}, 'row 3, column "Step": the cell is blank'),
        (ROWS, {"by": "Machine"}, 'row 3, column "Machine": "Mill" shares a job'),
        (
            "Order,Due\nA,9\nA,6\n",
            {"routings": frame(ROWS).drop(columns="Due")},
            'row 3, column "Order": "A" is here twice',
        ),
        ("Job,Saw,Mill,Due\nA,3,5,9\nA,1,1,3\n", {"step_columns": "Saw,Mill"}, '"A" names two jobs'),
        (
            "Job,Saw,Mill,Due\nA,3,x,9\n",
            {"step_columns": "Saw,Mill"},
            'row 2, column "Mill": "x" is not a number',
        ),
        (
            "Order,Step,Machine,p,d,Product\nA,1,Saw,3,9,Pin\nA,2,Saw,3,9,Pin\nA,1,Mill,3,9,Nut\n",
            {},
            'row 4, column "Product": "Nut" differs from another row of step 1 of "A"',
        ),
        ("Order,Step,Machine,p,d,w\nA,1,Saw,3,9,2\nA,2,Saw,3,9,3\n", {}, "a job has one weight"),
        (
            ORDERS.replace("Due", "Due,Next step").replace(",9", ",9,30").replace(",6", ",6,"),
            {"routings": frame(ROUTINGS)},
            '"30" is no step of "A"',
        ),
        (TASKS.format("Z"), {}, 'row 2, column "After": "Z" is no job or step'),
        (TASKS.format("C"), {}, 'column "After": the links form a circle: "'),
        (TASKS.format("") + "B,1,1,\n", {"separate_rows": True}, "could mean several jobs"),
        (TOOLS, {"tool_copies": "T3=2"}, '"T3" is no tool'),
        (TOOLS, {"tool_copies": "T1=0"}, "is not a number of copies"),
        (TOOLS, {"tool_copies": frame("Tool,Count\nT1,2\n")}, 'row 3, column "Tool": "T2" is no tool of'),
        (TOOLS.replace("T2", "T1+T2"), {"tool_column": "Tool"}, "can hold only one"),
    ],
)
def test_a_fault_is_named_with_its_place(content, options, message):
    with pytest.raises(horda.UsageError) as caught:
        read_one(content, **options)
    assert message in str(caught.value)


def test_a_fault_of_the_routings_names_their_own_file_and_row(run):
    Path("orders.csv").write_text(ORDERS)
    Path("routings.csv").write_text(ROUTINGS.replace("Mill,2.5", "Mill,soon"))
    status, _, remarks = run("solve", "orders.csv", "--routings", "routings.csv")
    assert (status, remarks) == (
        2,
        'error: routings.csv, row 3, column "Time per piece": "soon" is not a number\n',
    )
    assert (
        "would overwrite"
        in run("solve", "orders.csv", "--routings", "routings.csv", "--out", "routings.csv")[2]
    )


def saved_as(kind, rows):
    if kind == "xlsx":
        return workbook(
            Sheet1=[[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]
        )
    if kind == "json":
        return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()
    if kind == "parquet":
        return pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()
    text = io.StringIO()
    titles = [["Exported from the ERP"], []] if kind == "titled" else []
    separator, encoding = {"semicolons": (";", "utf-8-sig"), "tabs": ("\t", "utf-16")}.get(
        kind, (",", "ascii")
    )
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL * (kind == "quoted")).writerows(titles + rows)
    return text.getvalue().encode(encoding)


@pytest.mark.parametrize("kind", ["xlsx", "json", "parquet", "semicolons", "tabs", "quoted", "titled"])
def test_the_samples_give_the_same_results_however_their_tables_are_saved(run, kind):
    shutil.copytree(SAMPLES / "routings", ".", dirs_exist_ok=True)
    cases = list(csv.DictReader(Path("expected.csv").read_text().splitlines()))
    for file in Path().glob("*.csv"):
        file.write_bytes(saved_as(kind, list(csv.reader(file.read_text().splitlines()))))
    for case in cases:
        status, output, remarks = run("solve", case["file"], "--json", *shlex.split(case["flags"]))
        result = "refused" if status else f"{json.loads(output)['objective']:g}"
        assert result in case["objective"].split("|"), (case, remarks)
