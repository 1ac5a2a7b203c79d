"""Weights, from the file to the table, the files and the chart."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from joblist_support import SAMPLES, read_many, read_one, refusal, workbook

import horda

FOLDER = SAMPLES / "weighted"
RECORDS = [{"job": "A", "p": 4, "d": 3}, {"job": "B", "p": 2, "d": 1}]


@pytest.mark.parametrize(
    "title",
    [
        "w",
        "w_j",
        "Weight",
        "Penalty",
        "Tardiness cost",
        "Penalty per day",
        "Late fee ($/h)",
        "Cost per hour late",
        "Gewicht",
    ],
)
def test_weights_under_a_clear_header_are_used_unless_ignored(title):
    text = f"p,d,{title}\n4,3,2.5\n2,1,0\n"
    assert read_one(text).weights.tolist() == read_one(text, weighted=True).weights.tolist() == [2.5, 0]
    assert read_one(text, ignore_columns=title).weights is None


@pytest.mark.parametrize("title", ["Priority", "Importance", "Weight (kg)"])
def test_a_rank_or_a_mass_must_be_named(title):
    text = f"p,d,{title}\n4,9,1\n2,1,3\n"
    assert "--weight-column" in refusal(text, weighted=True)
    assert read_one(text, weight_column=title).weights.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("p;d;w\n4,5;3;1,250\n2;1;7\n", {}),
        ("p,d,penalty,priority\n4,3,$1.25,2\n2,1,$7,1\n", {}),
        ("p;d;penalty\n4;3;1,25 €\n2;1;7 €\nTotal;;8,25 €\n", {}),
        ("p,4,2\nd,3,1\nw,1.25,7\n", {}),
        (
            "4 2\n1.25 7\n3 1\n",
            {"format": "rows", "processing_column": 1, "due_column": 3, "weight_column": 2},
        ),
        ("Job Due Date Duration Unit value\nA 3 4 1.25\nB 1 2 7\n", {"weight_column": "Unit value"}),
        (json.dumps({"jobs": RECORDS, "weights": {"B": 7, "A": 1.25}}), {}),
        (json.dumps({"proc": [4, 2], "due": [3, 1], "weight": [1.25, 7]}), {}),
        (workbook(Jobs=[["p", "d", "w"], [4, 3, 1.25], [2, 1, 7]]), {}),
    ],
    ids=range(9),
)
def test_weights_are_read_from_any_layout(content, options):
    assert read_one(content, weighted=True, **options).weights.tolist() == [1.25, 7]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("-1", "cannot be negative"),
        ("", "blank"),
        ("inf", "not a number"),
        ("NaN", "not a number"),
        ("high", "not a number"),
        ("2h", "not a number"),
        ("£3", "not a number"),
        ("1e30", "too large"),
        ("1,250", "--decimal"),
    ],
)
def test_a_bad_weight_is_named_by_row_and_column(cell, message):
    complaint = refusal(f"p;d;w;job\n4;3;$2;A\n2;1;{cell};B\n", weighted=True)
    assert 'row 3, column "w"' in complaint and message in complaint


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("p,d\n4,3\n", {}, 'found no weights among the columns "p", "d"; name them with --weight-column'),
        ("p,d,w,penalty\n4,3,1,2\n", {}, "could be in column"),
        ("p,d,w\n4,3,1\n", {"weight_column": "d", "due_column": "d"}, "both times and the weights"),
        ("p,d,w\n4000,3,1\n4000,3,100000000000000001\n", {}, "weight of job 1"),
        (json.dumps({"jobs": RECORDS, "weights": [1, 2, 3]}), {}, "only a value for each job"),
        (json.dumps({"proc": [4, 2], "due": [3, 1], "w": [1]}), {}, '"w" has 1'),
    ],
    ids=range(6),
)
def test_weights_that_are_missing_or_do_not_fit_are_refused(content, options, message):
    assert message in refusal(content, weighted=True, **options)


def test_a_rate_in_another_unit_is_pointed_out():
    assert "not counted in days" in read_one("p (h),d (h),Penalty per day\n4,9,24\n").notes[-1]


def test_each_group_keeps_its_own_weights():
    groups = read_many("p,d,w,machine\n4,3,1,X\n2,1,2,Y\n5,9,3,X\n", weighted=True, by="machine")
    assert [jobs.weights.tolist() for jobs in groups] == [[1, 3], [2]]


def test_every_output_shows_weight_and_cost(run):
    Path("jobs.csv").write_text("job,p (h),d (h),w\nlong,4,4,0.7\nshort,1,1,0.1\n")
    output = run("solve", "jobs.csv", "--weighted", "--out", "plan.xlsx", "--gantt", "plan.svg")[1]
    assert output.splitlines()[:-1] == [
        "#  Job    Processing  Start  Finish  Due  Tardiness  Weight  Cost",
        "1  long            4      0       4    4          0     0.7   0.0",
        "2  short           1      4       5    1          4     0.1   0.4",
        "",
        "Total weighted tardiness: 0.4, proven optimal for one machine, with all jobs ready and no setups",
        "Late jobs: 1 of 2, by 4 hours in all",
        "In due-date order: 0.7; this plan saves 0.3 (42.9%)",
    ]
    frame = horda.solve(horda.read("jobs.csv", weighted=True)).to_frame()
    for table in frame, pd.read_excel("plan.xlsx"):
        assert table[["weight", "cost"]].to_numpy().tolist() == [[0.7, 0], [0.1, 0.4]]
    assert {"short  ×0.1", "\xa0+4, costs 0.4"} <= set(ElementTree.parse("plan.svg").getroot().itertext())
    assert horda.solve([4], [1], weights=[2]).to_frame()["cost"].tolist() == [6]


def test_a_method_without_weights_is_refused(run):
    status, output, remarks = run("solve", FOLDER / "penalties.csv", "--weighted", "--method", "nbr")
    assert (status, output, "nbr cannot use weights" in remarks) == (2, "", True)
