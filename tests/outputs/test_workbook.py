"""The sheets that are handed out."""

import io
from datetime import datetime

import openpyxl
from output_support import listed, planned, read, small_shop

from horda._explaining.explained import ExplainedPlan
from horda._output.files import WRITERS


def book_of(*plans):
    return openpyxl.load_workbook(io.BytesIO(WRITERS[".xlsx"](list(plans))))


def test_each_machine_has_a_sheet_with_its_jobs_and_the_planners_columns():
    plan = small_shop()
    plan.jobs._carried = {"Part": ["007", "=A1", ""]}
    book = book_of(plan)
    assert book.sheetnames == [
        "Schedule",
        "Summary",
        "Late orders",
        "Why late",
        "Load",
        "Saw",
        "Mill",
        "Notes",
    ]
    assert list(book["Saw"].values) == [
        (
            "Setup from",
            "Start",
            "Finish",
            "Due",
            "Job",
            "Late",
            "Late by",
            "Type",
            "Setup",
            "Runs for",
            "Not before",
            "Part",
        ),
        (None, 0, 4, 9, "J0", None, None, "oak", None, 4, None, "007"),
        (4, 9, 12, 11, "J1", "LATE", 1, "ash", 2, 3, 9, "=A1"),
    ]
    on_time, late = book["Saw"]["E"][1:]
    assert (on_time.font.bold, late.font.bold, late.fill.fill_type) == (False, True, "solid")


def test_late_orders_come_worst_first_and_say_which_cannot_be_saved():
    assert list(book_of(small_shop())["Late orders"].values) == [
        ("Due", "Finish", "Job", "Machine", "Late by", "If run first", "Longest wait", "Not before"),
        (6, 8, "J2", "Mill", 2, "on time", "Mill", None),
        (11, 12, "J1", "Saw", 1, "still late", "material", 9),
    ]


def test_a_sheet_prints_on_the_width_of_a_page_without_the_columns_that_would_not_fit():
    plan = small_shop()
    plan.jobs._carried = {f"Remark {number}": ["word " * 20] * 3 for number in range(20)}
    sheet = book_of(plan)["Saw"]
    setup = sheet.page_setup
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, setup.fitToHeight) == (True, 0)
    assert setup.fitToWidth in (1, None)  # 1 is the default.
    assert (sheet.print_title_rows, sheet.print_area, sheet.max_column) == ("$1:$1", "'Saw'!$A$1:$N$3", 31)
    assert sheet.row_dimensions[2].height > 2 * 13
    assert "for 2 machines" in sheet.oddFooter.left.text


def test_machines_get_names_that_a_sheet_can_have():
    names = ["Schedule", "notes", "A/B", "a-b", "'", "x" * 40, "x" * 41]
    titles = book_of(planned(listed([], [], machines=names), *[[]] * 7)).sheetnames[3:-1]
    assert titles == ["Schedule (2)", "notes (2)", "A-B", "a-b (2)", "Machine", "x" * 31, "x" * 27 + " (2)"]


def test_a_sheets_name_is_cut_as_excel_counts_it():
    names = ["🔧" * 20 + "a", "🔧" * 20 + "b"]
    titles = book_of(planned(listed([], [], machines=names), [], [])).sheetnames[3:-1]
    assert titles == ["🔧" * 15, "🔧" * 13 + " (2)"]


def test_dates_that_excel_does_not_have_are_written_out():
    book = book_of(planned(read("job,p (h),due\nA,1,1899-06-05 10:00\n", start="1899-06-01T08:00")))
    assert book["M1"]["C2"].value == book["Schedule"]["H2"].value == "1899-06-05 10:00:00"


def test_dates_are_dates_and_the_end_of_a_day_stays_in_it():
    text = "job,p (h),due\nA,1,2027-03-05\nB,1,2028-01-09\nC,1,9999-12-31\n"
    book = book_of(planned(read(text, start="2027-03-01T08:00", due_time="24:00")))
    assert [(cell.value, cell.number_format) for cell in book["M1"]["C"][1:]] == [
        (datetime(2027, 3, 5, 23, 59, 59), 'ddd d mmm "24:00"'),
        (datetime(2028, 1, 9, 23, 59, 59), 'ddd d mmm yyyy "24:00"'),
        ("never", "@"),
    ]
    assert book["Schedule"]["H2"].value == datetime(2027, 3, 6)


def test_a_number_that_stands_for_no_due_date_says_so():
    book = book_of(planned(read("job,p,d\nA,1,\nB,1,99\n", blank_due="never")))
    assert [cell.value for cell in book["M1"]["C"]] == ["Due", "never", 99]


def test_several_lists_have_notes_but_no_sheets_for_machines():
    one = small_shop()
    book = book_of(*(ExplainedPlan(one.jobs, one.solution, number) for number in (1, 2)))
    assert book.sheetnames == ["Schedule", "Summary", "Notes"]
    assert sum(line.startswith("Total tardiness: 3") for (line,) in book["Notes"].values) == 2
