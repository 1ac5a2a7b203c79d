"""What holds for the page, the picture and the files alike."""

import csv
import io
import json
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pyarrow.parquet as pq
import pytest
from output_support import listed, planned, small_shop

from horda._output.chart import gantt_file
from horda._output.files import WRITERS
from horda._output.text import plan_text

ODD = ["=1+1", "</script><b>x", "$a^$ &A", "007", "\x1b[2J", "<r>&</r>"]
SHOWN = {text.replace("\x1b", r"\x1b") for text in ODD}


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    @property
    def board(self):
        return json.loads(next(text for text in self.texts if text.startswith('{"')))


def odd_shop(role):
    """Only the names in one role are odd."""
    names = {each: ODD if each == role else list("abcdef") for each in ("job", "machine", "type", "carried")}
    jobs = listed(
        [9] * 6, [1] * 6, names["job"], machines=names["machine"], setup_types=names["type"], setups=1
    )
    jobs._carried = {"Part": names["carried"]} | {title: [""] * 6 for title in ODD * (role == "header")}
    return planned(jobs, *([job] for job in range(6)))


@pytest.mark.parametrize("role", ["job", "machine", "type", "carried", "header"])
def test_names_and_carried_columns_stay_text(role):
    plan = odd_shop(role)
    page = Page(gantt_file([plan], ".html"))
    assert set(page.texts) >= SHOWN and [tag for tag, _ in page.tags].count("script") == 2
    book = openpyxl.load_workbook(io.BytesIO(WRITERS[".xlsx"]([plan])))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.value for cell in cells} >= SHOWN and "f" not in {cell.data_type for cell in cells}
    assert "\x1b" not in plan_text(plan)
    assert not re.search("(^|,)=", WRITERS[".csv"]([plan]).decode(), re.MULTILINE)
    if role in ("job", "machine", "type"):
        assert set(ElementTree.fromstring(gantt_file([plan], ".svg")).itertext()) >= SHOWN


def test_the_verdict_and_the_warnings_are_handed_out_with_the_plan(solve):
    Path("jobs.csv").write_text("job,p,d\nA,4,4\nB,2,1\nTotal,6,\n")
    assumed = "optimal for one machine, with all jobs ready and no setups"
    assert assumed in solve("jobs.csv --out plan.xlsx --gantt plan.svg")
    solve("jobs.csv --gantt plan.html")
    notes = " ".join(line for (line,) in openpyxl.load_workbook("plan.xlsx")["Notes"].values)
    for text in notes, Path("plan.svg").read_text(), Path("plan.html").read_text():
        assert assumed in text and re.search("Warning: .*total", text)


def test_the_page_needs_no_other_file_and_its_board_matches_its_tables():
    page = Page(gantt_file([small_shop()], ".html"))
    links = [attributes[key] for _, attributes in page.tags for key in ("src", "href") if key in attributes]
    assert [link[:5] for link in links if not link.startswith("#")] == ["data:"]
    jobs = page.board["jobs"]
    rows = [int(attributes["data-job"]) for _, attributes in page.tags if "data-job" in attributes]
    assert [jobs["name"][job] for job in rows] == ["J2", "J1", "J2", "J1", "J0", "J1", "J2"]
    assert (page.board["rows"], jobs["row"], jobs["late"]) == (["Saw", "Mill"], [0, 1, 0], [0, 1, 1])
    assert [12 * share / max(jobs["finish"]) for share in jobs["start"]] == pytest.approx([0, 3, 9])


def test_the_columns_keys_and_sheets_of_a_single_queue(solve):
    Path("jobs.csv").write_text("job,p (h),d (h),w,crew,Customer\nA,4,4,1,x,Museum\nB,2,1,3,x,Bakery\n")
    for suffix in WRITERS:
        solve(f"jobs.csv --weighted --by crew --start 2027-03-01 --out plan{suffix}")
    columns = "position job processing due start finish tardiness weight cost"
    columns = f"group {columns} calendar_due calendar_start calendar_finish".split()
    keys = (
        "format_version source list group total_tardiness objective lower_bound gap_percent optimal status "
        "method seconds unit rounded file_order_tardiness file_order_objective "
        "due_date_order_objective late_jobs worst_tardiness total_setup assumed lateness"
    )
    answers = "clock_unit bottleneck load why_late promise since_previous"
    (result,), book = json.loads(Path("plan.json").read_text()), openpyxl.load_workbook("plan.xlsx")
    assert (list(result), list(result["jobs"][0])) == (
        [*keys.split(), "notes", "warnings", *answers.split(), "order", "jobs"],
        columns[1:],
    )
    assert [(sheet.title, list(next(sheet.values))) for sheet in book][:2] == [
        ("Schedule", columns),
        ("Summary", keys.split()),
    ]
    assert next(csv.reader(Path("plan.csv").read_text().splitlines())) == columns
    assert pq.read_table("plan.parquet").column_names == columns
