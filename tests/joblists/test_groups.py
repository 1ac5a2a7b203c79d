"""--by: each machine's or person's jobs as a list of their own."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
from joblist_support import read_many, refusal, times

import horda

SHOP = "job,p,d,Machine\nA,4,4,Saw\nB,2,1,Drill\nC,3,5,ｓaw.\nD,1,9,Drill\n"


@pytest.fixture
def solve(run):
    Path("shop.csv").write_text(SHOP)
    return lambda *flags: run("solve", "shop.csv", "--by", "machine", *flags)[1]


@pytest.mark.parametrize("by", ["machine", 4])
def test_each_group_is_a_list(by):
    lists = horda.read_all(io.StringIO(SHOP), by=by)
    assert [(jobs.group, jobs.list_number, jobs.names) for jobs in lists] == [
        ("Saw", 1, ["A", "C"]),
        ("Drill", 1, ["B", "D"]),
    ]
    with pytest.raises(horda.UsageError, match="read_all"):
        horda.read(io.StringIO(SHOP), by=by)


def test_a_slip_does_not_make_a_group_of_its_own():
    text = SHOP.replace("D,1,9,Drill", "D,1,9,Dril")
    assert "--machine-alias Dril=Drill" in refusal(text, by="machine")
    assert [jobs.group for jobs in read_many(text, by="machine", machine_alias="Dril=Drill")] == [
        "Saw",
        "Drill",
    ]


def test_groups_share_the_tables_decimal_mark():
    assert list(map(times, read_many("p;d;crew\n1,250;9;x\n2,5;9;y\n", by="crew"))) == [
        ([1.25], [9]),
        ([2.5], [9]),
    ]


@pytest.mark.parametrize(
    ("text", "by", "message"),
    [
        (SHOP.replace("ｓaw.", ""), "Machine", 'row 4, column "Machine": the cell is blank'),
        (SHOP, "crew", '--by "crew" is not among'),
        (SHOP, "p", "it holds times"),
        ("Machines: 2\np,d,instance\n1,2,1\n1,2,2\n", "instance", '"Machines" is 2'),
    ],
)
def test_refusals(text, by, message):
    assert message in refusal(text, by=by)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("p,d,crew,machine\n1,2,x,M1\n1,2,y,M1\n", "share a machine"),
        ("job,p,d,crew\nA,1,2,x\nA,1,2,y\n", "--separate-rows"),
    ],
)
def test_what_ties_groups_together_is_asked_about(text, doubt):
    assert doubt in refusal(text, by="crew")


def test_the_table_shows_each_group_and_their_sum(solve):
    lines = solve().splitlines()
    assert {"shop.csv, Saw", "shop.csv, Drill"} < set(lines)
    assert lines[-3].startswith(
        "Total tardiness: 3, proven optimal in each of 2 groups, for one machine each"
    )
    assert lines[-2] == "Late jobs: 2 of 4, by 3 in all and 2 at worst"
    assert "not proven optimal in 2 of 2 groups" in solve("--method", "spt")


def test_json_has_a_line_for_each_group(solve):
    results = map(json.loads, solve("--json").splitlines())
    assert [(each["list"], each["group"], each["order"]) for each in results] == [
        (1, "Saw", ["A", "C"]),
        (1, "Drill", ["B", "D"]),
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_a_file_holds_all_groups(solve, suffix):
    solve("--out", f"plan{suffix}")
    written = {".csv": pd.read_csv, ".xlsx": pd.read_excel, ".parquet": pd.read_parquet}[suffix](
        f"plan{suffix}"
    )
    assert written.iloc[:, :3].to_dict("list") == {
        "group": ["Saw", "Saw", "Drill", "Drill"],
        "position": [1, 2, 1, 2],
        "job": ["A", "C", "B", "D"],
    }


def test_the_page_has_a_table_for_each_group(solve):
    solve("--gantt", "plan.html")
    page = Path("plan.html").read_text()
    assert (page.count('class="machine"'), "<h2>Drill <a" in page) == (2, True)


def test_select_counts_lists_and_not_groups(run):
    Path("two.json").write_text(json.dumps([{"p": [1, 2], "d": [5, 5], "machine": ["x", "y"]}] * 2))
    output = run("solve", "two.json", "--by", "machine", "--select", "2", "--json")[1]
    assert [(each["list"], each["group"]) for each in map(json.loads, output.splitlines())] == [
        (2, "x"),
        (2, "y"),
    ]
