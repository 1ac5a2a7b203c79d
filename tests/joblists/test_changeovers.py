"""Tables of changeovers, long and square."""

import json
from pathlib import Path

import pandas as pd
import pytest
from joblist_support import read_one, workbook

import horda
from horda import UsageError

JOBS = "job,p (min),d (min),Colour\nA,1,2,white\nB,3,4,Red\nC,5,6,WHITE\n"
LONG = "from,to,time\nwhite,red,30\nred,white,90\n"
BY_MACHINE = "machine,from,to,time\nX,white,red,30\nX,red,white,90\nY,white,red,1\nY,red,white,2\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(table, jobs=JOBS, **options):
        if isinstance(table, str | bytes):
            (tmp_path / "table").write_bytes(table.encode() if isinstance(table, str) else table)
            table = "table"
        return read_one(jobs, changeovers=table, **({"type_column": "Colour"} | options))

    return read


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        LONG + "red,white,90\nred,green,7\n",
        LONG.encode("utf-16"),
        "Changeovers\nTo colour;From colour;Cost;Time (h)\nRED;White;9;0,5\nwhite;red;9;1,5\n",
        "Von\tNach\tZeit\nwhite\tred\t30 min\nred\twhite\t1h 30m\n",
        "Colour,Previous colour,Setup (min)\nred,white,30\nwhite,red,90\n",
        "Next colour,Colour,Setup (min)\nred,white,30\nwhite,red,90\n",
        "From,To,Time,UoM,Cost (EUR)\nwhite,red,30,min,7\nred,white,1.5,h,9\n",
        ",,From,\n,,white,red\nTo,white,0,90\n,red,30,0\n",
        ",,Nach,\n,,white,red\nVon,white,0,30\n,red,90,0\n",
        ",Previous colour,\nColour,white,red\nwhite,0,90\nred,30,0\n",
        "From (columns) / To (rows),white,red\nwhite,0,90\nred,30,0\n",
        "To → / From ↓,white,red\nwhite,0,30\nred,90,0\n",
        '"Rows: next colour; columns: current colour"\n,white,red\nwhite,0,90\nred,30,0\n',
        "white,red,30\nred,white,90\n",
        ",red,white\nwhite,30,-\nred,x,90\n",
        "white,red,From,Note\n0,30,white,quick\n90,0,red,wash\n",
        LONG + "Total,,120\n",
        "white red\nwhite 0 30\nred 90 0\n",
        "To \\ From,white,red\nwhite,,90\nred,30,\n",
        "Changeovers in hours\nFrom;white;red\nwhite;0;0,5\nred;1,5;0\n",
        '{"white": {"red": 30}, "red": {"white": 90}}',
        '{"setups": [{"from": "white", "to": "red", "min": 30}, {"from": "red", "to": "white", "min": 90}]}',
        workbook(
            Notes=[["x"]], Setups=[[None, None, "white", "red"], [None, "white", 0, 30], [None, "red", 90, 0]]
        ),
        {("white", "red"): 30, ("red", "white"): 90},
        pd.DataFrame([[0, 30], [90, 0]], index=["white", "red"], columns=["white", "red"]),
    ],
    ids=lambda table: repr(table)[:30] if isinstance(table, str) else type(table).__name__,
)
def test_each_form_gives_the_same_table(read, table):
    jobs = read(table)
    assert (jobs.type_names, jobs.setups.tolist()) == (("white", "Red"), [[0, 30], [90, 0]])


@pytest.mark.parametrize(
    "table",
    [
        "from,to,time\n1,2,30\n2,1,90\n1,1,5\n",
        ",2,1\n1,30,5\n2,0,90\n",
        "old,new,z\n1,1,5\n1,2,30\n2,1,90\n2,2,0\n",
    ],
)
def test_types_may_be_numbers_or_the_jobs_and_a_diagonal_counts(read, table):
    assert read(table, "p,d\n1,2\n3,4\n", type_column=None).setups.tolist() == [[5, 30], [90, 0]]


def test_a_table_for_each_machine(read):
    assert read(BY_MACHINE, machines="Y,X").setups.tolist() == [[[0, 1], [2, 0]], [[0, 30], [90, 0]]]
    assert 'the times of "Y" are not used' in "".join(read(BY_MACHINE, machines="X").notes)


def test_types_that_never_meet_need_no_time(read):
    jobs = "job,p,d,Colour,Machine\nA,1,2,white,X\nB,3,4,red,Y\n"
    assert not read("from,to,time\nwhite,blue,1\nred,blue,2\n", jobs).setups.any()


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            LONG + "White,RED,35\n",
            {},
            'table, row 4, column "time": "35" is a second time from "White" to "RED"',
        ),
        (",white,red\nwhite,0,1\nred,9,0\nred,8,0\n", {}, 'table, row 4, column "white": "8" is a second'),
        (LONG.replace("90", ""), {}, 'table, row 3, column "time": there is no time from "Red" to "white"'),
        (",white,red\nwhite,0,\nred,9,0\n", {}, 'table, row 2, column "red": there is no time'),
        (
            ",white,red\nwhite,0,1\nred,-9,0\n",
            {},
            'table, row 3, column "white": a changeover cannot be negative',
        ),
        (LONG.replace("90", "1,5"), {}, "table, row 3, column 4"),
        (LONG.replace("red", "blue"), {}, 'jobs, row 3, column "Colour": "Red" is no type of table'),
        (LONG, {"set_up_for": "pink"}, '--set-up-for has "pink"'),
        (LONG.replace("red", "blue"), {"type_column": None}, "give --type-column"),
        ("To,white,red\nwhite,0,1\nred,9,0\n", {}, "the rows or the columns could be"),
        (BY_MACHINE, {}, "--machines X,Y"),
        (BY_MACHINE + ",white,red,5\n", {"machines": "X,Y2"}, '"Y" is no machine'),
        ("From,To,Cost (EUR)\nwhite,red,25\nred,white,80\n", {}, "amounts of money"),
        ("From,To,Amount\nwhite,red,€25\nred,white,€80\n", {}, "money"),
        ("Cost of a change,white,red\nwhite,0,25\nred,80,0\n", {}, "amounts of money"),
        ("Mistä,Mihin,Aika\nwhite,red,30\nred,white,90\n", {}, "--changeovers-from Mihin"),
        ("Mistä/Mihin,white,red\nwhite,0,30\nred,90,0\n", {}, "--changeovers-from columns"),
        (BY_MACHINE, {"machines": "X,Z"}, 'no time from "white" to "Red" on "Z"'),
        ("a,b\n1,2\n", {}, "table: found no changeovers"),
        (LONG, {"setups": True}, "found no setup"),
    ],
)
def test_refusals(read, table, options, message):
    with pytest.raises(UsageError) as caught:
        read(table, **options)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("table", "first"),
    [
        ("Mihin,Mistä,Aika\nred,white,30\nwhite,red,90\n", "Mistä"),
        ("Mihin/Mistä,white,red\nwhite,0,90\nred,30,0\n", "columns"),
    ],
)
def test_the_user_says_which_way_unknown_labels_run(read, table, first):
    assert read(table, changeovers_from=first).setups.tolist() == [[0, 30], [90, 0]]


def test_a_table_that_is_the_same_both_ways_needs_no_direction(read):
    assert read("Mistä,Mihin,Aika\nwhite,red,30\nred,white,30\n").setups.tolist() == [[0, 30], [30, 0]]


def test_bare_numbers_beside_hours_are_asked_about(read):
    in_hours = JOBS.replace("(min)", "(h)")
    with pytest.raises(UsageError, match="--unit changeovers=min"):
        read(LONG, in_hours)
    assert read(LONG, in_hours, unit="changeovers=min").setups.tolist() == [[0, 0.5], [1.5, 0]]


def test_a_morning_without_jobs(read):
    assert len(read(BY_MACHINE, "job,p,d,Colour\n", machines="X,Y")) == 0


def test_a_missing_file_is_named():
    with pytest.raises(UsageError, match=r"gone\.csv is neither a time nor a file"):
        read_one(JOBS, changeovers="gone.csv")


MOULDED = "job,p (min),d (min),Mould,Colour,Setup (min)\nA,1,2,M1,white,4\nB,3,4,M1,red,5\nC,5,6,M2,red,6\n"


def setups_in_file_order(jobs):
    return horda.Schedule(jobs, range(len(jobs))).setup.tolist()


@pytest.mark.parametrize(("table", "setups"), [(LONG, [4, 35, 6]), (25, [4, 30, 6])])
def test_a_jobs_own_setup_is_added_to_its_changeover(read, table, setups):
    jobs = read(table, MOULDED)
    assert setups_in_file_order(jobs) == setups
    assert read_one(jobs.to_json(), "jobs.json") == jobs


def test_each_column_of_types_has_its_own_changeovers(read):
    colours = {("white", "red"): 30, ("red", "white"): 90}
    pairs = {"type_column": ["Mould", "Colour"], "ignore_columns": ["Setup (min)"]}
    jobs = read([100, colours], MOULDED, **pairs)
    assert jobs.type_names == ("M1, white", "M1, red", "M2, red")
    assert setups_in_file_order(jobs) == [0, 30, 100]
    assert setups_in_file_order(read([7, 7], MOULDED, **pairs, set_up_for="M2,RED")) == [14, 7, 7]
    with pytest.raises(UsageError, match="a type for each --type-column"):
        read([7, 7], MOULDED, **pairs, set_up_for="M2")
    with pytest.raises(UsageError, match="in pairs, but there are 2 and 1"):
        read(colours, MOULDED, **pairs)


def test_pairs_of_flags_go_into_the_settings_and_differ_by_machine(run):
    Path("jobs.csv").write_text(MOULDED)
    Path("colours.csv").write_text(BY_MACHINE)
    Path("shop").mkdir()
    flags = ["--type-column", "Mould", "--changeovers", "100", "--type-column", "Colour"]
    flags += ["--changeovers", "colours.csv", "--machines", "X,Y"]
    assert run("init", "jobs.csv", "--out", "shop/shop.toml", *flags)[0] == 0
    jobs = horda.read("jobs.csv", settings="shop/shop.toml")
    assert jobs.setups[:, 0].tolist() == [[0, 30, 130], [0, 1, 101]]
    assert (
        json.loads(run("solve", "jobs.csv", "--json", *flags)[1])["objective"] == horda.solve(jobs).objective
    )
    assert "overwrite a table that goes with" in run("solve", "jobs.csv", *flags, "--out", "colours.csv")[2]
