"""Seeded properties: any way of saving a list gives that list, and damage gives a result or a refusal."""

import csv
import io
import zipfile
from decimal import Decimal

import pandas as pd
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from joblist_support import HEADER, ROWS, SAMPLES, read_many, read_one, times

import horda
from horda._api.schedule import Schedule
from horda._explaining.explained import ExplainedPlan
from horda._output.text import plan_text

SEEDED = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
FILES = [path.read_bytes() for path in sorted(SAMPLES.glob("*.*")) if not path.name.startswith(".")]
WORKBOOKS = [data for data in FILES if data.startswith(b"PK")]
TEXTS = [data for data in FILES if data not in WORKBOOKS]
PARQUET = pd.DataFrame(ROWS, columns=HEADER).to_parquet()
DEBRIS = st.binary(max_size=3) | st.sampled_from(
    [
        *(bytes([byte]) for byte in b"\n\r\t ,;.:|\"'#-/[]{}0\0"),
        *(
            b"",
            b"\nTotal",
            b"1e999",
            b"null",
            b"NaN",
            b"9" * 30,
            b"9" * 5000,
            b" h",
            b"1:30",
            b"Z",
            b"\\ud800",
        ),
        *(b"31/12/9999 ", b"0001-01-01", b" May ", "²".encode(), "٣".encode(), b"\n\n", b"[]", b"{}"),
    ]
)
EDITS = st.lists(st.tuples(st.integers(0, 10**6), st.integers(0, 12), DEBRIS), min_size=1, max_size=5)
OPTIONS = st.sampled_from(
    [
        {},
        {"start": "2027-03-01T06:00", "unit": "h"},
        {"start": "2027-03-01T06:00", "unit": "days", "hours": "Mon-Fri 08:00-16:00", "by": 1},
        {"processing_column": 2, "due_column": 1},
        {"processing_column": 2, "due_column": 1, "format": "rows"},
        *({"format": name} for name in ("pairs", "rows", "json")),
        {"format": "wt", "jobs_per_list": 3},
    ]
)


def mangled(data, edits):
    for place, length, debris in edits:
        at = place % (len(data) + 1)
        data = data[:at] + debris + data[at + length :]
    return data


def assert_result_or_refusal(data, options):
    try:
        lists = read_many(data, **options)
        tables = [
            plan_text(ExplainedPlan(jobs, Schedule(jobs, list(range(len(jobs))), "feasible", "edd", 0)))
            for jobs in lists
        ]
    except horda.UsageError as error:
        assert str(error).startswith("jobs")
    else:
        assert tables
        assert all(len(jobs.names) == len(jobs) and jobs.notes for jobs in lists)


@settings(SEEDED, max_examples=1000)
@given(st.sampled_from([*TEXTS, PARQUET]), EDITS, OPTIONS)
def test_mangled_files(data, edits, options):
    assert_result_or_refusal(mangled(data, edits), options)


@settings(SEEDED, max_examples=100)
@given(st.sampled_from(WORKBOOKS), st.sampled_from(["sheet1", "workbook", "styles", "sharedStrings"]), EDITS)
def test_mangled_workbooks(data, part, edits):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, mangled(old.read(name), edits[:1] if name.endswith(f"{part}.xml") else []))
    assert_result_or_refusal(stream.getvalue(), {})
    assert_result_or_refusal(mangled(data, edits), {})


@settings(SEEDED, max_examples=300)
@given(
    jobs=st.lists(st.tuples(st.integers(0, 10**6), st.integers(-(10**6), 10**6)), min_size=1, max_size=8),
    decimals=st.integers(0, 2),
    mark=st.sampled_from(".,"),
    delimiter=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    order=st.permutations(range(3)),
    transposed=st.booleans(),
)
def test_every_way_of_saving(jobs, decimals, mark, delimiter, line_end, encoding, case, order, transposed):
    values = [[Decimal(value).scaleb(-decimals) for value in job] for job in jobs]
    assume(not all(36526 <= due < 73051 for _, due in values))  # Those may be a spreadsheet's dates.
    names = [f"{number:03}" for number in range(len(jobs))]
    rows = [list(map(case, ["job", "processing time", "due_date"]))]
    rows += [
        [name, *(str(value).replace(".", mark) for value in job)]
        for name, job in zip(names, values, strict=True)
    ]
    rows = [[row[at] for at in order] for row in rows]
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=line_end)
    writer.writerows(zip(*rows, strict=True) if transposed else rows)

    found = read_one(text.getvalue().encode(encoding))

    assert found.names == names
    assert times(found) == tuple([float(value) for value in column] for column in zip(*values, strict=True))
