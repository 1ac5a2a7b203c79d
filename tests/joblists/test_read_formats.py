"""Research formats, JSON, workbooks, Parquet, limits, and the Python entry points."""

import io
import json
import zipfile
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
from joblist_support import (
    BODY,
    CSV,
    DUE,
    HEADER,
    NAMES,
    PAIRS,
    PROCESSING,
    ROWS,
    read_many,
    read_one,
    refusal,
    times,
    workbook,
)

import horda
from horda._joblists import limits

TWO_ROWS = "17 39 36 10\n107 31 90 63\n"
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(RECORDS)
ARRAYS = {"proc": PROCESSING, "due": DUE}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PAIRS, {}),
        (PAIRS.replace(" ", ","), {}),
        (PAIRS.replace(" ", " \t  "), {}),
        ("4\n" + PAIRS, {}),
        ("n = 4\n" + PAIRS, {}),
        ("Small test instance\n# processing and due dates\n" + PAIRS.replace("31", "31 # tight"), {}),
        (TWO_ROWS, {}),
        ("4\n" + TWO_ROWS, {}),
        ("1 2 3 4\n" + TWO_ROWS, {}),
        ("4\n0 17 107\n1 39 31\n2 36 90\n3 10 63\n", {}),
        (BODY, {}),
        (BODY.replace("C", "P"), {}),
        ("107 1 17\n31 2 39\n90 1 36\n63 5 10\n", {"processing_column": 3, "due_column": 1}),
        ("4\n17 39 36\n10\n107 31 90\n63\n", {"format": "rows"}),
        ("4\n17 107 39 31 36 90 10 63\n", {"format": "pairs"}),
        (PAIRS.replace(" ", "\n"), {"format": "pairs"}),
        ("Processing times:\n17 39\n36 10\n\nDue dates:\n107\n31\n90\n63\n", {}),
        ("1 2 1 2\n" + TWO_ROWS, {"format": "rows", "processing_column": 2, "due_column": 3}),
        ("p:,17,39,36,10\nd:,107,31,90,63\n", {}),
        ("n = 4\nProcessing times:\n17,39,36,10\nDue dates:\n107,31,90,63\n", {}),
        ("4\n" + TWO_ROWS.replace(" ", "\n"), {"format": "rows"}),
    ],
)
def test_research_formats(text, options):
    jobs = read_one(text, **options)
    assert (*times(jobs), jobs.warnings) == (PROCESSING, DUE, [])


def test_short_lists_without_a_header():
    assert times(read_one("3 5")) == times(read_one("1\n3 5")) == times(read_one("1\n3\n5")) == ([3], [5])
    assert times(read_one("0\n")) == ([], [])
    assert times(read_one("1,5 2,5\n3,5 4\n5 6\n")) == ([1.5, 3.5, 5], [2.5, 4, 6])
    assert times(read_one("3\n1 5 6\n2 7 8\n")) == ([1, 5, 6], [2, 7, 8])


def test_two_jobs_could_run_either_way():
    assert "--format pairs" in refusal("5 6\n7 8\n")
    assert times(read_one("5 6\n7 8\n", format="pairs")) == ([5, 7], [6, 8])
    assert times(read_one("5 6\n7 8\n", format="rows")) == ([5, 6], [7, 8])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5\n" + PAIRS, "the count says 5 jobs, but there are 4"),
        ("3\n" + TWO_ROWS, "the count says 3 jobs, but there are 4"),
        (PAIRS.replace(" 31", ""), 'row 2, column "due": the cell is blank'),
        ("4\n" + PAIRS.replace(" 31", ""), 'row 3, column "due": the cell is blank'),
        (TWO_ROWS.replace(" 63", ""), "row 2: it has 3 values, but the row above has 4"),
        (BODY.replace("107", ""), "row 1: it may be a title, or a job that lacks a time"),
        (PAIRS.replace("107", "1O7"), '"1O7" is not a number'),
        (PAIRS.replace("17 ", "l7 "), "l7"),
        ("17 2 107\n39 3 31\n36 1 90\n10 2 63\n", "--processing-column"),
        (f"Jobs:\n{PAIRS}Precedence constraints:\n1 2\n", "row 6"),
        (PAIRS.replace(" ", "\n"), "one value to a row"),
    ],
)
def test_research_format_refusals(text, message):
    assert message in refusal(text)


def test_count_lines_separate_several_lists():
    lists = read_many(f"4\n{PAIRS}\n4\n{TWO_ROWS}1\n3 5\n")
    assert list(map(times, lists)) == [(PROCESSING, DUE), (PROCESSING, DUE), ([3], [5])]


@pytest.mark.parametrize(
    "labels", [("set.4:", "set.5:"), ("Instance 1", "Instance 2"), ("Easy one:", "Hard one:")]
)
@pytest.mark.parametrize("count", ["4\n", ""])
@pytest.mark.parametrize("options", [{}, {"processing_column": 1, "due_column": 2}])
def test_labels_separate_several_lists(labels, count, options):
    lists = read_many("\n".join(f"{label}\n{count}{PAIRS}" for label in labels), **options)
    assert list(map(times, lists)) == [(PROCESSING, DUE)] * 2


@pytest.mark.parametrize("text", [PAIRS, "4\n" + PAIRS, TWO_ROWS])
def test_a_line_of_zeros_closes_a_list(text):
    jobs = read_one(text + "0 0\n")
    assert (*times(jobs), len(jobs.warnings)) == (PROCESSING, DUE, 1)


def test_zeros_that_are_data_are_kept():
    assert len(read_one("5\n" + PAIRS + "0 0\n")) == 5
    assert times(read_one("4 5 6\n0 0 0\n")) == ([4, 5, 6], [0, 0, 0])


def test_a_count_says_that_jobs_are_columns_only_if_they_are_many():
    numbers = {"processing_column": "1", "due_column": "2"}
    assert len(read_one("5\n" + "1 2 3 4 5\n" * 3, **numbers)) == 5
    assert "the count says 2 jobs" in refusal("2\n" + PAIRS, **numbers)


def test_wide_rows_of_numbers_need_a_format():
    assert "--format rows" in refusal("2 1 2 1\n" + TWO_ROWS)
    assert "--format rows" in refusal("2 1 2 1\n" + TWO_ROWS, processing_column=2, due_column=3)


def test_or_library_files():
    text = "17 39 36 10 1 2\n3 4 107 31 90 63\n" * 2
    for lists in (read_many(text, "wt4.txt", format="wt"), read_many(text, format="wt", jobs_per_list=4)):
        assert list(map(times, lists)) == [(PROCESSING, DUE)] * 2
        assert lists[1].weights.tolist() == [1, 2, 3, 4]
    assert [len(jobs) for jobs in read_many("1 " * 15000, format="wt")] == [40] * 125
    assert "--jobs-per-list" in refusal(text, format="wt")
    assert "24 numbers do not make whole instances of 5 jobs" in refusal(text, format="wt", jobs_per_list=5)
    assert "--format wt" in refusal(text)


@pytest.mark.parametrize(
    "document",
    [
        ARRAYS,
        [ARRAYS],
        {"name": "week 12", "n": 4, "machines": 1, "optimum": 3, **ARRAYS},
        RECORDS,
        {"meta": {"tags": ["a"]}, "plan": {"deadline": 5, "jobs": RECORDS}},
        [{"deadline": 5, "jobs": RECORDS}],
        {job["job"]: {"p": job["p"], "d": str(job["d"])} for job in RECORDS},
        [HEADER, *ROWS],
        [["d", "p"], *zip(DUE, PROCESSING, strict=True)],
        {"jobs": RECORDS, "release": "v1", "about": {"R": 0.6, "released": "2027-01-01"}},
        [{"d": job["d"], "operations": [{"machine": "Saw", "p": job["p"]}]} for job in RECORDS],
        [{"id": job["job"], "operations": [job]} for job in RECORDS],
        {job["job"]: {"d": job["d"], "step": {"p": job["p"]}} for job in RECORDS},
        {"jobs": RECORDS, "release": [0] * 4, "precedences": [], "machines": ["Saw"], "weights": [2] * 4},
        [PROCESSING, DUE],
        {"status": "ok", "data": [HEADER, *ROWS]},
        {"data": [{"id": job["job"], "attributes": job} for job in RECORDS]},
        [{"id": job["job"], "data": {"p": job["p"], "d": job["d"]}} for job in RECORDS],
        {"data": [{"standard_duration_minutes": job["p"], "due": job["d"]} for job in RECORDS]},
        *(
            json.loads(FRAME.to_json(orient=orient))
            for orient in ("columns", "split", "index", "table", "values")
        ),
    ],
)
def test_json_shapes(document):
    assert times(read_one(json.dumps(document, indent=1))) == (PROCESSING, DUE)


def test_what_a_job_keeps_in_an_inner_object_counts():
    records = [
        {"p": 1, "d": 2, "state": {"status": status}, "customer": {"name": "Acme", "status": "blocked"}}
        for status in ("open", "done", "open")
    ]
    jobs = read_one(json.dumps(records))
    assert (jobs.names, jobs._carried) == (["1", "2"], {"customer name": ["Acme"] * 2})


def test_json_lines_hold_jobs_or_whole_lists():
    assert read_one("\n".join(map(json.dumps, RECORDS))).names == NAMES
    assert list(map(times, read_many(f"{json.dumps(ARRAYS)}\n" * 3))) == [(PROCESSING, DUE)] * 3
    assert read_one('{"id": 1.10, "p": 1, "d": 2}').names == ["1.10"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"proc": [1, 2], "due": [3]}', '"proc" has 2 values, but "due" has 1'),
        (
            '[{"proc": [1], "due": [3]}, {"proc": [1], "due": [null]}]',
            'list 2, job 1, key "due": the cell is blank',
        ),
        ('[{"proc": [1], "due": [3]}, {"other": 1}]', "list 2: no processing times"),
        ('[{"p": 1, "d": 2}, {"p": 1}]', 'job 2, key "d": the cell is blank'),
        ('[{"p": true, "d": 2}]', '"True" is not a number'),
        ('[{"p": 1, "p": 5, "d": 2}]', 'the key "p" twice'),
        ('{"n": 2, "proc": [1], "due": [3]}', "the count says 2 jobs"),
        ('{"proc": [1, 2], "due": [3, 4], "release": 2}', '"release" is 2'),
        ('{"jobs": [{"p": 1, "d": 2}], "release_dates": {"A": 3}}', "release dates"),
        ('{"plan": {"jobs": [{"p": 1, "d": 2}]}, "release": "2027-03-05"}', "release dates"),
        ('{"p": [1, 2], "d": [3, 4], "precedences": [[0, 1]]}', "predecessors"),
        ('{"p": [1, 2], "d": [3, 4], "rules": {"precedence": [[0, 1], [0, 1]]}}', "predecessors"),
        (
            '[{"d": 2, "operations": [{"p": 1}, {"p": 3}]}, {"d": 2, "operations": []}]',
            "job 2: it has no steps",
        ),
        ('{"jobs": [{"p": 1, "d": 2}], "release": [{"job": 1, "time": 5}]}', "release dates"),
        ('{"p": {"a": 1}, "d": {"a": 3}, "release": {"0": 5}}', "release dates"),
        ('{"a": [1], "b": [2]}', 'the keys are: "a", "b"'),
        ('{"proc": [1],\n "due": [3],}', "row 2, column 13: this is not valid JSON"),
        ('// jobs\n{"proc": [1], "due": [3]}', "not valid JSON"),
        pytest.param(f'[{{"p": {"9" * 5000}, "d": 2}}]', 'job 1, key "p"', id="long"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_json_refusals(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("weights", [[1, 2, 3, 4], dict(zip(NAMES, [1, 2, 3, 4], strict=True))])
def test_keys_beside_the_jobs_are_treated_as_columns(weights):
    text = json.dumps({"jobs": RECORDS, "weights": weights, "release": [0, 0, 5, 0], "colours": ["red"]})
    jobs = read_one(text, ignore_columns="release")
    assert (jobs.weights.tolist(), jobs.release) == ([1, 2, 3, 4], None)
    assert '"colours"' in jobs.notes[0].partition("not used")[2]


def test_the_sheet_with_jobs_is_found():
    data = workbook(Notes=[["Read me"]], Old=[HEADER, ["X", 1, 2]], Jobs=[HEADER, *ROWS], hidden=["Old"])
    jobs = read_one(data)
    assert (jobs.source, jobs.names) == ('jobs, sheet "Jobs"', NAMES)
    assert read_one(data, sheet="old").names == read_one(data, sheet=2).names == ["X"]
    assert 'no sheet "New"' in refusal(data, sheet="New")
    assert "--sheet June" in refusal(workbook(May=[HEADER, *ROWS], June=[HEADER, *ROWS]))


def test_cells_are_read_as_a_spreadsheet_shows_them():
    rows = [
        ["Order", "Duration", "Due"],
        [7, time(1, 30), datetime(2027, 3, 1, 17)],
        [12, timedelta(hours=27), datetime(2027, 3, 2)],
    ]
    jobs = read_one(
        workbook(Jobs=rows, formats={"A": "00000", "B": "h:mm"}), start="2027-03-01", due_time="12:00"
    )
    assert (jobs.names, *times(jobs), jobs.unit) == (["00007", "00012"], [1.5, 27], [17, 36], "hours")
    days = workbook(Jobs=[["p (days)", "d"], [1.1 + 2.2 - 3, date(2027, 3, 2)]])
    assert times(read_one(days, start="2027-03-01", due_time="12:00")) == ([0.3], [1.5])


def test_workbook_refusals():
    assert 'row 4, column "p": "#N/A"' in refusal(workbook(Jobs=[[], [], HEADER, ["A", "#N/A", 2]]))
    assert "not a readable xlsx workbook" in refusal(workbook(Jobs=[HEADER, *ROWS])[:-100])


def test_parquet_by_job_and_by_list():
    jobs = read_one(FRAME.assign(p=(FRAME["p"] / 10).astype("float32")).to_parquet())
    assert (jobs.names, *times(jobs)) == (NAMES, [1.7, 3.9, 3.6, 1], DUE)
    assert list(map(times, read_many(pd.DataFrame([ARRAYS] * 2).to_parquet()))) == [(PROCESSING, DUE)] * 2
    timed = pd.DataFrame({"p": pd.to_timedelta(["90min"]), "d": pd.to_datetime(["2027-03-02"])})
    assert times(read_one(timed.to_parquet(), start="2027-03-01")) == ([1.5], [48])
    assert "not a readable Parquet file" in refusal(FRAME.to_parquet()[:-20])


def test_too_many_jobs_are_refused():
    many = [1] * (limits.MAX_JOBS + 1)
    lines = "p,d\n" + "1,2\n" * 2 * limits.MAX_JOBS
    for content in (
        lines,
        json.dumps({"p": many, "d": many}),
        pd.DataFrame({"p": many, "d": many}).to_parquet(),
    ):
        assert "limit of 100,000 jobs" in refusal(content)


def test_too_large_a_file_is_refused(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 50 MB"):
        horda.read(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2 * 10**6)
    assert "unpacked, it is larger" in refusal(stream.getvalue())


def test_read_takes_paths_and_open_files(tmp_path):
    (path := tmp_path / "jobs.csv").write_text(CSV)
    for source in (path, str(path), io.StringIO(CSV), io.BytesIO(CSV.encode())):
        assert horda.read(source) == horda.Instance(PROCESSING, DUE)
    assert horda.read(io.StringIO(CSV.replace("A", "Gehäuse")), encoding="cp1252").names[0] == "Gehäuse"


def test_read_warns_and_leaves_several_lists_to_read_all():
    with pytest.warns(UserWarning, match="skipped as a total"):
        horda.read(io.StringIO(CSV + "Total,102,\n"))
    text = json.dumps([ARRAYS] * 2)
    assert len(horda.read_all(io.StringIO(text))) == 2
    with pytest.raises(ValueError, match="read_all"):
        horda.read(io.StringIO(text))
