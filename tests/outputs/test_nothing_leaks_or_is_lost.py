"""Handouts carry only what the shop floor needs, and a plan replaces only a plan."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from horda import UsageError

HEADER = ["Order", "Customer", "Product", "Qty", "Margin", "E-mail", "Description", "Hours", "Due (h)"]
ROWS = [
    ["A1", "Museum", "Posters", 750, "31.7%", "kim@example.com", "Unpaid debts", 4, 4],
    ["A2", "Bakery", "Boxes", 120, "12.9%", "lee@example.com", "Threatens to sue", 2, 1],
    ["Total", None, None, None, "22.3%", None, None, 6, None],
]
PRIVATE = ["31.7", "22.3", "example.com", "Unpaid", "Description", "confidential"]
PLAIN = "job,p,d\nA,4,4\nB,2,1\n"


@pytest.fixture
def handouts(solve):
    """Plans a workbook whose description is hidden, and returns all that is handed out as one text."""
    book = openpyxl.Workbook()
    for row in (HEADER, *ROWS):
        book.active.append(row)
    book.active.column_dimensions["G"].hidden = True
    Path("confidential").mkdir()
    book.save("confidential/orders.xlsx")

    def handouts(flags=""):
        for chart in ("plan.html", "plan.svg"):
            solve(f"{Path('confidential/orders.xlsx').absolute()} --out plan.xlsx --gantt {chart} {flags}")
        with zipfile.ZipFile("plan.xlsx") as archive:
            parts = [archive.read(name).decode() for name in archive.namelist()]
        page = Path("plan.html").read_text().partition('<div id="pictures">')
        words = Path("plan.svg").read_text().split("<text")[1:]
        tables = page[2].partition("</div>")[2].partition("<script")[0]
        return "".join(
            [*parts, page[0], tables, *(word.partition(">")[2].partition("<")[0] for word in words)]
        )

    return handouts


def test_only_the_customer_the_product_and_the_quantity_are_handed_out(handouts):
    text = handouts()
    assert [word for word in ("Museum", "Posters", "750", "orders.xlsx, row 4") if word not in text] == []
    assert [word for word in PRIVATE if word in text] == []


def test_show_chooses_the_columns_but_never_a_hidden_one(handouts):
    text = handouts("--show Margin,Product")
    assert ("31.7%" in text, "Posters" in text, "Museum" in text) == (True, True, False)
    with pytest.raises(UsageError, match="hidden"):
        handouts("--show Description")


def test_addresses_do_not_become_the_names_of_jobs(solve):
    Path("jobs.csv").write_text("Asiakkaan osoite,p,d\nkim@example.com,4,4\nlee@example.com,2,1\n")
    assert "example.com" not in solve("jobs.csv")


OUTPUTS = [f"--out plan.{suffix}" for suffix in ("csv", "xlsx", "json", "jsonl", "parquet")]
OUTPUTS += [f"--gantt plan.{suffix}" for suffix in ("png", "svg", "pdf", "html")]


@pytest.mark.parametrize("flags", OUTPUTS)
def test_a_plan_replaces_a_plan_or_an_empty_file_and_anything_else_only_by_force(solve, flags):
    Path("jobs.csv").write_text(PLAIN)
    (file := Path(flags.split()[1])).write_text(PLAIN)
    with pytest.raises(UsageError, match="--force"):
        solve(f"jobs.csv {flags}")
    assert file.read_text() == PLAIN
    solve(f"jobs.csv {flags} --force")
    first = file.read_bytes()
    solve(f"jobs.csv {flags} --machines 2")
    assert file.read_bytes() not in (first, PLAIN.encode())
    file.write_text("")
    solve(f"jobs.csv {flags}")
    assert file.stat().st_size


def test_a_sheet_that_the_user_added_is_not_dropped(solve):
    Path("jobs.csv").write_text(PLAIN)
    solve("jobs.csv --out plan.xlsx")
    book = openpyxl.load_workbook(io.BytesIO(Path("plan.xlsx").read_bytes()))
    book.create_sheet("Calls").append(["Ring the museum"])
    book.save("plan.xlsx")
    with pytest.raises(UsageError, match="changed since"):
        solve("jobs.csv --previous plan.xlsx --out plan.xlsx")
    assert "Calls" in openpyxl.load_workbook("plan.xlsx").sheetnames


@pytest.mark.parametrize(
    "edit", [lambda text: text.replace("\n", ",note\n"), lambda text: text + ",C,1,9,,,\n"]
)
def test_nor_is_a_column_or_a_row(solve, edit):
    Path("jobs.csv").write_text(PLAIN)
    solve("jobs.csv --out plan.csv")
    Path("plan.csv").write_text(edit(Path("plan.csv").read_text()))
    with pytest.raises(UsageError, match="changed since"):
        solve("jobs.csv --out plan.csv")
