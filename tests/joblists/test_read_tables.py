"""Tables with a header: encodings, separators, layouts and columns."""

import pytest
from joblist_support import BODY, CSV, DUE, NAMES, PROCESSING, ROWS, read_one, refusal, times

TRANSPOSED = "Job,A,B,C,D\nProcessing time,17,39,36,10\nDue date,107,31,90,63\n"
SAME_JOBS = {
    "semicolons": CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",", " "),
    "comma and space": CSV.replace(",", ", "),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CSV.splitlines()),
    "aligned": "Job  Processing time  Due date\n" + BODY.replace(",", "     "),
    "markdown": "| job | p | d |\n|---|--:|--:|\n|" + BODY.replace(",", "|").replace("\n", "|\n|"),
    "fenced": f"```csv\n{CSV}```\n",
    "excel hint": "sep=:\n" + CSV.replace(",", ":"),
    "windows line ends": CSV.replace("\n", "\r\n") + "\x1a",
    "old mac line ends": CSV.replace("\n", "\r"),
    "blank rows": "\n,,\n" + CSV.replace("\n", "\n\n,,\n"),
    "margin": "".join(f",,{line},\n" for line in CSV.split()),
    "trailing separators": "job,p,d\n" + BODY.replace("\n", ",\n"),
    "title": "Week 12, press line\nPrinted,2027-03-01\n\n" + CSV,
    "title that names the times": "Processing time,due date\n" + CSV,
    "title with a stray quote": '"Week 12" plan\n' + CSV,
    "comments": "# processing, due\n" + CSV.replace("B,", "// urgent\nB,") + "# end\n",
    "numpy header": "# job p d\n" + BODY.replace(",", " "),
    "count line": "4\n" + CSV,
    "column order": "d,job,p\n107,A,17\n31,B,39\n90,C,36\n63,D,10\n",
    "optional last cell": "job,p,d,note\nA,17,107,rush\nB,39,31\nC,36,90\nD,10,63\n",
    "transposed": TRANSPOSED,
    "transposed with title": "Plan\n" + TRANSPOSED,
    "pasted": "Job Processing Time Due Date\n" + BODY.replace(",", " "),
    "pasted with more": "Job Name Profit Margin Run Time Due Date\n"
    + "".join(line.replace(",", " 5 ", 1).replace(",", " ") for line in BODY.splitlines(keepends=True)),
    "a label for each value": "Shop: north\n"
    + "".join("Job: {}\n p: {}\n d: {}\n\n".format(*row) for row in ROWS),
    "labels on one line": "".join("Job {}: duration = {}, due = {}\n".format(*row) for row in ROWS),
    "labelled lines": "Job A B C D\nProcessing times: 17 39 36 10\nDue dates: 107 31 90 63\n",
    "pandas index": ",p,d\n" + BODY,
    "unknown name column": "Widget,p,d\n" + BODY,
}


@pytest.mark.parametrize("text", SAME_JOBS.values(), ids=SAME_JOBS)
def test_layouts_give_the_same_jobs(text):
    jobs = read_one(text)
    assert (jobs.names, *times(jobs), jobs.warnings) == (NAMES, PROCESSING, DUE, [])


@pytest.mark.parametrize(
    "text",
    [
        CSV + "Total,102,\n",
        CSV + "Grand Total:,102,291\n",
        CSV + ",102,\n",
        CSV + ",102,291\n",
        "job,p,d\nA,17,107\nB,39,31\nTotal line 1,56,\nC,36,90\nD,10,63\nSum,46,153\nSumme,102,291",
        CSV + "Total,102,291\nAverage,25.5,72.75\n",
        "Plan\nJob,A,B,C,D,Total\np,17,39,36,10,102\nd,107,31,90,63,\n",
        "d,job,p\n107,A,17\n31,B,39\n90,C,36\n63,D,10\nTotal,,102\n",
    ],
)
def test_a_plain_total_is_skipped_with_a_warning(text):
    jobs = read_one(text)
    assert (jobs.names, *times(jobs)) == (NAMES, PROCESSING, DUE)
    assert {warning.rpartition(": ")[2] for warning in jobs.warnings} == {"skipped as a total"}


@pytest.mark.parametrize(
    "text",
    [
        "job,p,d,note\nA,1,9,x\nB,2,9,x\nC,3,9,\n",
        "p,d,note\n1,9,x\n2,9,x\n3,18,total\n",
        "level,id,p,d\nlow,1,1,8\nhigh,2,3,10\naverage,3,2,9\n",
    ],
)
def test_a_job_that_resembles_a_total_is_kept(text):
    assert len(read_one(text)) == 3


@pytest.mark.parametrize(
    "text", ["job,p,d\n", "Week 12\njob,p,d\n# none yet\nTotal,0,\n", "[]", '{"jobs": []}']
)
def test_an_empty_list_is_valid(text):
    assert len(read_one(text)) == 0


@pytest.mark.parametrize(
    "header",
    [
        "JOB,PROCESSING_TIME,DUE_DATE",
        "jobId,processingTime,dueDate",
        "j,p_j,d_j",
        "j,pⱼ,dⱼ",
        "#,Processing time (p),Due date (d)",
        "Task,Est. duration,Deadline",
        "Order No.,Job processing time pj,Job due-date dj",
        'Job,"Processing\ntime",Due\xa0date',
        "Auftrag,Bearbeitungszeit,Fälligkeit",
        "Tâche,Durée,Date d'échéance",
        "Name,Standard duration,Delivery date",
    ],
)
def test_header_spellings(header):
    jobs = read_one(f"{header}\n{BODY}")
    assert (jobs.names, *times(jobs), jobs.unit) == (NAMES, PROCESSING, DUE, None)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_unicode_needs_no_guess(encoding):
    jobs = read_one(CSV.replace("A", "Gehäuse 齿轮").encode(encoding))
    assert (jobs.names[0], jobs.warnings) == ("Gehäuse 齿轮", [])


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Gehäuse"),
        ("cp1252", "Pièce à façon"),
        ("cp1252", "Daë Tôlé-Veçdôné 90°"),
        ("cp1251", "Корпус редуктора и крышка подшипника"),
        ("cp932", "ギアボックスのカバーと歯車"),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, name):
    jobs = read_one(CSV.replace("A", name).encode(encoding))
    assert jobs.names[0] == name
    assert "--encoding" in jobs.warnings[0]


def test_the_encoding_option_settles_it():
    data = CSV.replace("A", "Hřídel").encode("cp1250")
    jobs = read_one(data, encoding="cp1250")
    assert (jobs.names[0], jobs.warnings) == ("Hřídel", [])
    assert "row 2: this is not utf-8" in refusal(data, encoding="utf-8")


@pytest.mark.parametrize("name", ["−2", "ü§±¶×÷ÿÿÿÿÿÿ½¼", "coding: cp1252 é", "D\x1b"])
def test_valid_utf_8_is_never_taken_for_a_code_page(name):
    assert read_one(f"job,p,d\n{name},1,2\n").names == [name]


def test_names_stay_as_typed():
    names = ["007", "1.10", "1e3", "NA", "2027-03-05", "Total overhaul", "=A1", "a, b", "TRUE"]
    assert read_one("job,p,d\n" + "".join(f'"{name}",1,9\n' for name in names)).names == names


def test_order_numbers_are_not_comments():
    jobs = read_one("job,p,d\n#1042,1,2\n#1043,3,4\n#1044,5,6\n")
    assert (jobs.names, jobs.warnings) == (["#1042", "#1043", "#1044"], [])
    assert read_one("job,p,d\n# 7,1,2\n8,3,4\n// b,5,6\n# end of week 12\n").names == ["# 7", "8", "// b"]
    assert read_one("# 7,1,2\n# b,3,4\nc,5,6\n", processing_column=2, due_column=3).due.tolist() == [2, 4, 6]


def test_the_note_names_used_and_unused_columns():
    (note,) = read_one("Customer,Order,Time,Duration,Due\nX,1,9,2,3\nX,2,9,4,5\n").notes
    assert note == (
        'jobs: job names from column "Order", processing times from column "Duration", '
        'due dates from column "Due"; not used: "Customer", "Time"'
    )


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        ("p,d\n1,2\n# 3,4\n", 1, "row 3: skipped as a comment"),
        (CSV + "\nJane\n", 4, "row 7: skipped as a note"),
        (CSV + "Exported from the planning system\n", 4, "skipped as a note"),
        (CSV + "job,p,d\nE,1,2\n", 5, "header is repeated"),
        ("p,d\n20,1\n30,2\n", 2, "every job is late even if it runs first"),
        ("job,p,d\n", 0, "no jobs"),
    ],
)
def test_skipped_rows_and_odd_figures_get_a_warning(text, count, warning):
    jobs = read_one(text)
    assert len(jobs) == count
    assert [warning in given for given in jobs.warnings] == [True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace("39", ""), 'row 3, column "p": the cell is blank'),
        (CSV.replace("B", ""), 'row 3, column "job": the cell is blank'),
        (CSV + "E,,\n", 'row 6, column "p": the cell is blank'),
        (CSV + "Gear box cover,,\n", 'row 6, column "p": the cell is blank'),
        ("job p d\nB 3 4\nGear box 1 2\n", "row 3: it has 4 cells"),
        ("p,d,,p,d\n1,2,,3,4\n", "could be in column 1 or column 4"),
        (CSV + "E\n", 'row 6, column "p"'),
        (CSV + "\nE,tbd,tbd\n", 'row 7, column "p": "tbd" is not a number'),
        (CSV + "Total overhaul,5,\n", 'row 6, column "d": the cell is blank'),
        ("job,p,d\n#1,2,3\n#2,4,\n", 'row 3, column "d"'),
        (CSV.replace("39", "-39"), 'row 3, column "p": a processing time cannot be negative'),
        (CSV.replace("39", "1e30"), 'row 3, column "p": "1e30" is too large'),
        (CSV.replace("39", "39,5"), "row 3: it has 4 cells, but the header has 3"),
        ("job,p,d,note\nA,4,5,26,\nB,3,7,\n", "row 2: it has 5 cells"),
        ("job,p,d,qty\nA,1,2,3\nB,5,6\n", 'row 3, column "qty": the row ends here'),
        ("Job Duration Due Date\nJob 1 6 9\n", "row 2: it has 4 cells"),
        (
            "Job Processing Time Start Date\nA 6 9\n",
            'no due dates among the columns "Job", "Processing Time"',
        ),
        ("id,p,end\nA,1,2027-03-01 08:00:00\n", 'no due dates among the columns "id", "p", "end"'),
        ("A,17,107\njob,p,d\nB,39,31\n", "row 1: it looks like a job, but stands above the header"),
        ("job,p,d\nduration,1,2\ndue,3,4\n", "each row or each column could be a job"),
        (CSV + "Total,102,107\n", 'row 6: "Total" could be a job or the total'),
        ("id,p,d,level\n1,4,5,high\n2,3,,average\n", 'row 3, column "d": the cell is blank'),
        ("p,d,level\n1,5,high\n4,,average\n", 'row 3, column "d": the cell is blank'),
        (CSV + "job,p,d\nB,39,31\n", "row 7: a second table starts here"),
        (CSV + "\n" + BODY, "row 7: a second table starts here"),
        ("p,d\n1,2\n3,4\np,d\n3,4\n1,2\n", "row 5: a second table starts here"),
        ("p,d,note\n1,2,x\np,d,release\n3,4,5\n", "row 3: a second table with other columns"),
        ("Each has a duration and is due soon\n", "found no jobs"),
        ("job,p,d\nSource: the other sheet\n", "row 2: found no jobs"),
        ("param n := 2;\nparam p := 1 4 2 5;\n", "row 1: this is AMPL data"),
        ("n = 2;\np = [4, 5];\nd = [1, 2];\n", "row 2: this is program or model data"),
        (
            "Process Times:\n4\n5\nDuedates:\n1\n2\nSetup Times:\n0 1 7\n1 0 3\n",
            "row 7: this is a section with",
        ),
        ("Durations:\n4 5 6\nDue dates:\n1 2\n", 'section "Due dates" has 2 values'),
        ("Job: A\nDue: 4\nOper: Saw;3;A\nOper: Drill;2;A\nJob: B\n", "more than one operation"),
        ("Job: A\nDue: 4\nOper: Saw;3;A\nOper: Drill;2;A\n", "more than one operation"),
        ("Shop: Parallel\nJob: A\nDue: 4\nOper: Saw;3;A\n", "machines are not read"),
        (CSV.replace("B", '"B'), "row 3, column 1: a quote is never closed"),
        (TRANSPOSED.replace("31", ""), 'column 3, row "Due date": the cell is blank'),
        ("5\n" + CSV, "the count says 5 jobs, but there are 4"),
        (
            "job,p,due,deadline\nA,1,2,3\n",
            "--due-column deadline",
        ),
        ("job,p,Amount due\nA,1,2\n", "found no due dates"),
        ("cost,profit\n1,2\n3,4\n5,6\n", 'no processing times among the columns "cost", "profit"'),
        ("cost profit\n1 2\n3 4\n5 6\n", "no processing times"),
        ("Job,A,B,C\nDue,1,2,3\nProfit,4,5,6\n", "no processing times"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0rest", "old xls"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x0dIHDR" + bytes(range(256)), "not a text file"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("title", "harmless", "harmful"),
    [
        ("Arrival time (h)", "0.0", "2027-03-01"),
        ("Machines", "1", "2"),
        ("M2", "0", "7"),
        ("Predecessors", "-", "Z"),
        ("Instance", "1", "2"),
        ("Unit", "h", "min"),
        ("Days since arrival", "4", "-1"),
        ("Arrived", "4 days ago", "4 days"),
        ("Precedence constraints", "", "A"),
    ],
)
def test_another_problem_is_refused_unless_ignored(title, harmless, harmful):
    text = f"job,p,d,{title}\nA,1,2,{harmless}\nB,3,4,{{}}\n"
    assert read_one(text.format(harmless)).warnings == []
    assert f'column "{title}"' in refusal(text.format(harmful))
    assert times(read_one(text.format(harmful), ignore_columns=title.upper())) == ([1, 3], [2, 4])


def test_jobs_released_before_the_start_are_ready():
    text = "p (h),d (h),released\n1,2,2027-02-26\n3,4,2027-03-01 05:00\n"
    assert len(read_one(text, start="2027-03-01T06:00")) == 2
    assert read_one(text, start="2027-03-01T04:00").release.tolist() == [0, 1]


def test_equal_weights_need_no_warning():
    assert read_one("p,w,d\n1,1,2\n3,1.0,4\n").warnings == []


@pytest.mark.parametrize("columns", [("Was", "wie lang", "BIS"), ("1", "2", "3"), (1, 2, 3)])
def test_options_name_the_columns(columns):
    options = dict(zip(("name_column", "processing_column", "due_column"), columns, strict=True))
    jobs = read_one("Plan\nWas,Wie lang,Bis\n" + BODY, **options)
    assert (jobs.names, *times(jobs)) == (NAMES, PROCESSING, DUE)


@pytest.mark.parametrize("above", ["2\n", "Week,12,\n"])
def test_column_numbers_do_not_hide_the_header(above):
    text = above + "p,d,release\n1,2,0\n3,4,5\n"
    assert read_one(text, processing_column=1, due_column=2).release.tolist() == [0, 5]


def test_options_name_pasted_headers_of_several_words():
    text = "Was Wie lang Bis wann\n" + BODY.replace(",", " ")
    assert times(read_one(text, processing_column="Wie lang", due_column="Bis wann")) == (PROCESSING, DUE)


def test_mistaken_column_options():
    assert '--due-column "x" is not among the columns "job", "p", "d"' in refusal(CSV, due_column="x")
    assert "cannot hold both" in refusal(CSV, processing_column="d", due_column="d")
