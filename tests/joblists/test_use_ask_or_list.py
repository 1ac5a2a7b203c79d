"""Whatever a file holds is used, asked about or listed, and every answer that a question offers works."""

import json
import shlex
from datetime import datetime
from pathlib import Path

import pytest
from joblist_support import questions, read_many, read_one, workbook

import horda
from horda._joblists.roles import judges
from horda._joblists.roles.vocabulary import Role

START = {"start": "2027-05-03T06:00"}
HEADER = ["Job", "Run time (min)", "Due"]
ROWS = [[f"K-{number}", 60, datetime(2027, 5, 4 + number, 12)] for number in range(1, 5)]


def export(**columns):
    """Four jobs of an hour with further columns. An underscore in a title is a space."""
    rows = [[*HEADER, *(title.replace("_", " ") for title in columns)]]
    rows += [[*row, *cells] for row, *cells in zip(ROWS, *columns.values(), strict=True)]
    return "".join(";".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def titled(title, *cells):
    return export(**{title: cells})


TWO_MACHINES = ["Saw", "Mill", "Saw", "Mill"]
ON_MACHINES = [[*HEADER, "Machine"], *([*row, name] for row, name in zip(ROWS, TWO_MACHINES, strict=True))]


@pytest.mark.parametrize(
    "text",
    [
        titled("Status", "Completed", "Open", "CANCELLED", ""),
        titled("Order status", "90 - Closed", "10 - New", "Shipped", "20 - Released"),
        titled("Auftragsstatus", "erledigt", "offen", "storniert", "freigegeben"),
        titled("État", "Terminée", "Ouverte", "Annulé", "Planifié"),
        titled("Estado", "Finalizado", "Pendiente", "Cancelada", "Pendiente"),
        titled("Done?", "yes", "no", "x", ""),
        titled("Completed on", "2027-04-30", "", "01.05.2027", ""),
        titled("% complete", 100, 0, 100, 0),
        titled("Progress", "100%", "0%", "100 %", ""),
        titled("Done", 1, 0, 1.0, 0),
        titled("Remaining (min)", 0, 60, 0, 60),
        titled("Open qty", 0, 60, 0, 60),
    ],
)
def test_finished_rows_are_left_out_and_counted(text):
    jobs = read_one(text, **START)
    assert (jobs.names, jobs.warnings) == (["K-2", "K-4"], [])
    assert "2 of 4 rows are left out" in jobs.notes[1]
    title = text.partition("\n")[0].rpartition(";")[2].strip('"')
    assert len(read_one(text, ignore_columns=title, **START)) == 4


@pytest.mark.parametrize(
    ("text", "processing"),
    [
        (titled("Remaining (h)", 0.5, "", 1, 0.25), [30, 60, 60, 15]),
        (titled("Time left", 30, 60, 60, 15), [30, 60, 60, 15]),
        (titled("Restzeit (min)", 30, 60, 60, 15), [30, 60, 60, 15]),
        (titled("Percent done", 50, 0, "", 75), [30, 60, 60, 15]),
        (titled("Qty", 1, 2, 3, 4).replace("Run time (min)", "Run time (min/pc)"), [60, 120, 180, 240]),
        (titled("Menge", 1, 2, 3, 4).replace("Run time (min)", "Stückzeit (min)"), [60, 120, 180, 240]),
        (titled("Quantity", 1, 2, 3, 4).replace("Run time (min)", "minutes_per_unit"), [60, 120, 180, 240]),
        (export(Qty=[9] * 4, Open_qty=[1, 2, 3, 4]).replace("Run time", "Cycle time"), [60, 120, 180, 240]),
        (titled("Qty", 1, 2, 3, 4), [60] * 4),
        (titled("Unit", "h", "min", "h", "min").replace(" (min)", ""), [60, 1, 60, 1]),
    ],
)
def test_a_job_takes_the_time_that_it_still_needs_for_all_its_pieces(text, processing):
    assert read_one(text, **START).processing.tolist() == processing


@pytest.mark.parametrize("setups", [{}, {"type_column": "Colour", "set_up_for": "Saw=white"}])
@pytest.mark.parametrize("status", ["In progress", "läuft", "Started"])
def test_a_running_job_stays_first_and_pays_no_setup(status, setups):
    text = export(
        Status=["Open", "Open", status, "Open"],
        Machine=TWO_MACHINES,
        Setup=[10, 20, 30, 40],
        Colour=["red", "red", "black", "white"],
        Release=["", "", "2027-05-03 09:00", ""],
    )
    schedule = horda.solve(read_one(text, **START, **setups))
    assert (schedule.sequences[1], schedule.start[2], schedule.setup[0]) == ([2, 0], 0, 10)


def test_running_jobs_take_any_of_the_machines_that_are_alike():
    jobs = read_one(titled("Status", "Open", "Running", "Open", "Running"), machines=3, **START)
    assert [machine.pinned for machine in jobs.machines] == [(1,), (3,), ()]


def test_a_week_s_number_is_no_processing_time():
    text = export(Week=[18, 18, 19, 19], Qty=[2] * 4).replace("Run time", "Cycle time")
    assert read_one(text, **START).processing.tolist() == [120] * 4


def test_a_running_job_pays_no_changeover_and_finds_the_one_machine_that_is_left():
    text = export(
        Status=["Running", "Running", "Open", "Open"],
        Machine=["Saw, Mill", "Saw", "Saw", "Mill"],
        Colour=["red", "red", "black", "red"],
    )
    table = {("red", "red"): 5, ("red", "black"): 20, ("black", "red"): 20}
    schedule = horda.solve(read_one(text, type_column="Colour", changeovers=table, **START))
    assert (schedule.sequences, schedule.setup.tolist()) == ([[0, 3], [1, 2]], [0, 0, 20, 5])


@pytest.mark.parametrize(
    "names",
    [
        ["1.1", "1.10", "1.2", "1.20"],
        ["Press A", "Press B", "Press 1", "Press 10"],
        ["MILLA", "MILLB", "Line II", "Line III"],
        ["Mill", "Drill", "HMC1", "VMC1"],
    ],
)
def test_names_that_only_look_alike_are_machines_of_their_own(names):
    assert len(read_one(titled("Machine", *names), **START).machines) == 4


def test_a_machine_that_is_free_in_the_small_hours_is_free_tonight():
    night = {"start": "2027-05-03T22:00"}
    assert read_one(export(), free_from="01:30", **night).machines[0].free_from == 210
    assert read_one(export(), free_from="21:30", **night).machines[0].free_from == 0
    with pytest.raises(horda.UsageError, match="on the next day; write its date"):
        read_one(export(), free_from="12:00", **night)


ASKED = {
    "priorities in words": (titled("Priority", "Rush", "Low", "Normal", ""), "Rush=10"),
    "ranks": (titled("Priorität", 1, 3, 2, 1), "1=3,2=2,3=1"),
    "priorities by their values": (titled("Kiire", "High", "Low", "Low", "High"), "--weight-values"),
    "a mass beside sizes": (export(Peso=[9, 2, 4, 4], Ancho=[1, 2, 3, 4]), "may be a mass"),
    "a heavy weight": (titled("Weight", 900, 2, 125.5, 40), "may be a mass"),
    "two weights": (export(Weight=[1, 2, 3, 4], Penalty=[5, 5, 6, 6]), "could be in"),
    "several people": (titled("Operator", "Ann", "Bo", "Ann", "Bo"), "--by Operator"),
    "people on several machines": (export(Machine=TWO_MACHINES, Crew=["x", "x", "y", "y"]), "crews"),
    "rows on hold": (titled("Status", "Open", "On hold", "Open", "Done"), '--skip "Status=On hold"'),
    "a column of holds": (titled("Blocked", "", "credit", "", ""), "on hold"),
    "material that is missing": (titled("Material ready", "yes", "no", "yes", "yes"), "on hold"),
    "unknown statuses": (titled("Status", "K", "A", "A", "K"), "--skip Status=K"),
    "statuses under an unknown header": (titled("Proof", "Done", "Pending", "", ""), "--status-column"),
    "statuses as stages": (titled("Stage", "Completed", "Planned", "Queued", "Queued"), "--status-column"),
    "percentages under an unknown header": (
        titled("Valmius", "100%", "0%", "40%", "0%"),
        "--progress-column",
    ),
    "work that is begun": (titled("Hours worked", 0, 0.5, 0, 0), "Remaining"),
    "pieces or time": (export(Qty=[50, 50, 50, 50], Remaining=[50, 20, 50, 50]), "--remaining-column"),
    "two jobs running at once": (titled("Status", "Running", "Running", "Open", "Open"), "is running"),
    "a running job with a choice": (
        export(Status=["Running", "Open", "Open", "Open"], Machine=["A, B", "A", "B", "A"]),
        "--pin B=K-1",
    ),
    "dates in between": (titled("Saapuu", "", "2027-05-04", "", "2027-04-01"), "--release-column"),
    "an order date to come": (titled("Material ETA", "04.05.2027", "", "", ""), "--release-column"),
    "a few labels": (titled("Kone", "Sorvi", "Jyrsin", "Sorvi", "Pora"), "--machine-column"),
    "times under an unknown header": (titled("Asetus (min)", 10, 0, 20, 5), "--setup-column"),
    "waits": (titled("Drying (h)", 2, 0, 0, 1), "could change the plan"),
    "a hint of setups": (titled("Setup per batch", 5, 10, 5, 5), "--setup-column"),
    "types of setup": (titled("Setup family", "a", "b", "a", "b"), "--type-column"),
    "links": (titled("Edeltäjä", "", "K-1", "K-1; K-2", ""), "predecessor"),
    "hinted links": (titled("Waiting on", "", "", "K-1", ""), "--after-column"),
    "successors": (titled("Successor", "K-2", "", "", ""), "successors"),
    "steps with one due date": (
        "Order,Vaihe,Machine,p,d\na,10,Saw,1,5\na,20,Mill,1,5\nb,10,Saw,1,6\n",
        "--step-column Vaihe",
    ),
    "steps or choices": ("Order,Machine,p,d\na,Saw,1,5\na,Mill,1,5\nb,Saw,1,6\n", "--rows-as choices"),
    "steps": (export(Order=["a", "b", "a", "b"], Vaihe=[10, 10, 20, 20]), "Vaihe"),
    "steps out of order": (export(Order=["a", "a", "b", "b"], Vaihe=[2, 1, 1, 2]), "Vaihe"),
    "steps in words": (export(Order=["a", "a", "b", "c"], Operation=["Cut", "Weld", "Cut", "Cut"]), "steps"),
    "one name on two machines": (export(Machine=TWO_MACHINES).replace("K-2", "K-1"), "--separate-rows"),
    "shared tools": (export(Machine=TWO_MACHINES, Mould=["F1", "F1", "F2", "F3"]), "tools"),
    "a slip": (titled("Machine", "Press 1", "Pres 1", "Press 1", "Press 2"), '"Pres 1=Press 1"'),
    "letters that changed places": (titled("Machine", "Lathe", "Lathe", "Lahte", "Mill"), "Lahte=Lathe"),
    "a kind of machine": (
        titled("Machine", "Press 1", "Press 2", "Press", "Press 2"),
        "Press=Press 1,Press 2",
    ),
    "no machine": (titled("Machine", "Lathe", "n/a", "Lathe", "Lathe"), "n/a=any"),
    "a person's name": (titled("Resource", *["Smith, Anna"] * 3, "Bo"), "one name"),
    "names run together": (titled("Machine", "OV01", "OV02", "OV01OV02", "OV01"), "OV01OV02=OV01,OV02"),
    "words run together": (titled("Machine", "Lathe", "Mill", "LatheMill", "Mill"), "LatheMill=Lathe,Mill"),
    "a vague time": ("Job,Time,Due\nA,4,9\nB,2,6\n", "--processing-column Time"),
    "a length": (titled("Width", 1, 2, 3, 4).replace("Run time (min)", "Length (m)"), "--processing-column"),
    "an unknown quantity": (titled("Kpl", 11, 70, 32, 45).replace("(min)", "(min/pc)"), "--quantity-column"),
    "a total under a foreign word": ("Job,p,d\nA,1,5\nB,2,6\nYhteensä,3,11\n", "Job=Yhteensä"),
    "hidden rows": (workbook(Jobs=[HEADER, *ROWS], hidden=[3]), "--hidden-rows skip"),
    "hidden jobs that run across": (
        workbook(Jobs=[*zip(HEADER, *ROWS, strict=True)], hidden=["C"]),
        "hidden",
    ),
    "a hidden penalty": (
        workbook(Jobs=[["p", "d", "Penalty"], [1, 2, 3], [1, 2, 4]], hidden=["C"]),
        "hidden",
    ),
    "a sheet by its name": (workbook(Jobs=[HEADER, *ROWS], Holidays=[["May Day"]]), "Holidays"),
    "a sheet with times for a machine": (
        workbook(Jobs=ON_MACHINES, Seisokit=[["Kone", "Alkaa"], ["Saw", datetime(2027, 5, 3, 8)]]),
        "Seisokit",
    ),
    "a sheet of dates to come": (
        workbook(Jobs=[HEADER, *ROWS], Lomat=[[datetime(2027, 5, 6)], [datetime(2027, 5, 13)]]),
        "Lomat",
    ),
    "a sheet of changeovers": (
        workbook(
            Jobs=[[*HEADER, "Väri"], [*ROWS[0], "red"], [*ROWS[1], "blue"]],
            Vaihdot=[[None, "red", "blue"], ["red", 0, 10], ["blue", 20, 0]],
        ),
        "--changeovers Vaihdot --type-column",
    ),
}


@pytest.mark.parametrize(("content", "words"), ASKED.values(), ids=ASKED)
def test_one_question_is_asked_and_each_answer_settles_it(run, content, words):
    Path("jobs").write_bytes(content.encode() if isinstance(content, str) else content)
    command = ["solve", "jobs", "--start", START["start"], "--json"]
    status, output, remarks = run(*command)
    assert (status, output, words in remarks) == (2, "", True), remarks
    answers = [line.partition(": --")[2] for line in remarks.splitlines() if line.startswith("  ")]
    assert answers
    for flags in answers:
        status, _, remarks = run(*command, *shlex.split(f"--{flags}"))
        assert status == 0, (flags, remarks)


@pytest.mark.parametrize(
    "content",
    [
        titled("Weight (kg)", 900, 2, 4, 4),
        titled("Priority", *["Normal"] * 4),
        titled("Order date", "2027-04-01", "2027-04-20", "2027-05-03", "2027-04-02"),
        titled("Ship date", *["2027-05-04"] * 4),
        titled("Payment status", "Completed", "Pending", "Completed", "Pending"),
        titled("Days left", 2, 3, 4, 5),
        titled("Customer status", "Closed", "Active", "Active", "Blocked"),
        titled("Planned complete", *["2027-04-04"] * 4),
        titled("Mould", "F1", "F1", "F2", "F2"),
        titled("Setup cost", 20, 30, 20, 10),
        export(Machine=TWO_MACHINES, Operator=["Ann", "Bo", "Ann", "Bo"]),
        export(Order=["a", "a", "b", "b"], Line=[1, 2, 1, 2]),
        export(Status=["Done", "Open", "Open", "Open"], Depends_on=["", "K-1", "", ""]),
        workbook(Jobs=[HEADER, *ROWS], About=[["Exported", datetime(2027, 5, 3)], ["Version", 2]]),
        workbook(Jobs=ON_MACHINES, Lists=[["Saw"], ["Mill"]]),
    ],
    ids=lambda _: "",
)
def test_what_cannot_change_the_plan_is_only_listed(content):
    jobs = read_one(content, **START)
    assert ("; not used: " in jobs.notes[0], jobs.warnings, jobs.weights, jobs.setups) == (
        True,
        [],
        None,
        None,
    )


EVERYTHING = export(
    Priority=["Rush", "Low", "Low", "Low"],
    Status=["Open", "On hold", "Open", "Open"],
    Machine=["Press 1", "Press 1", "Pres 1", "Press 1"],
    Saapuu=["", "", "", "2027-05-04"],
    Customer=["Acme"] * 4,
)


def test_one_run_asks_all_its_questions():
    asked = questions(EVERYTHING, hours="Mon-Fri 8:00-4:30", **START)
    assert sorted(min(answers[0]) for answers in asked.values()) == [
        "hours",
        "machine_alias",
        "release_column",
        "skip",
        "weight_column",
    ]
    assert {"start", "skip", "machine_alias"} < {
        min(answers[0]) for answers in questions(EVERYTHING).values()
    }


def test_an_answer_repeats_what_it_would_replace_in_a_file_of_settings():
    with pytest.raises(horda.UsageError, match='--skip Job=K-1 --skip "Status=On hold"'):
        read_many(EVERYTHING, skip="Job=K-1", **START)


@pytest.mark.parametrize("choice", [0, -1])
def test_init_writes_the_questions_to_be_answered_once(run, choice):
    Path("jobs.csv").write_text(EVERYTHING)
    start = ["--start", START["start"]]
    status, _, remarks = run(
        "init", "jobs.csv", *start, "--hours", "Mon-Fri 8:00-4:30", "--ignore-column", "x"
    )
    assert (status, remarks) == (0, "Wrote shop.toml, with 5 questions to answer.\n")
    head, *blocks = Path("shop.toml").read_text().split("[[answer]]\n")
    assert 'column "Run time (min)": processing times' in head and 'column "Customer": not used' in head
    assert '\n# start = "2027-05-03T06:00"' in head
    assert run("solve", "jobs.csv", "--settings", "shop.toml", *start)[0] == 2

    for block in blocks:
        answers = []
        for line in block.partition("\n\n")[0].splitlines():
            answers += [[]] if line.endswith(":") else []
            answers[-1] += [line[2:]] if " = " in line else []
        head += "\n".join(["[[answer]]", *answers[choice], ""])
    Path("shop.toml").write_text(head)
    status, output, remarks = run("solve", "jobs.csv", "--settings", "shop.toml", "--json", *start)
    assert status == 0, remarks
    assert len(json.loads(output)["order"]) == (3 if choice == 0 else 4)
    assert (run("init", "jobs.csv")[0], Path("shop.toml").read_text()) == (2, head)


def test_init_writes_nothing_for_a_file_that_it_cannot_read(run):
    Path("jobs.csv").write_text("job,colour\nA,red\n")
    assert (run("init", "jobs.csv")[0], Path("shop.toml").exists()) == (2, False)


def test_a_row_of_the_vocabulary_alone_has_its_column_refused_by_name(monkeypatch):
    monkeypatch.delitem(judges._JUDGES, Role.TOOL)
    text = titled("Mould", "a", "b", "c", "d")
    with pytest.raises(horda.UsageError, match="it holds tools, which Horda cannot plan with"):
        read_one(text, **START)
    assert len(read_one(text, **START, ignore_columns=["Mould"])) == 4
