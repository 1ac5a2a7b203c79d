"""Workbooks whose formulas no spreadsheet has calculated."""

import pytest
from joblist_support import DUE, HEADER, NAMES, PROCESSING, ROWS, edited, read_one, refusal, times, workbook

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
NO_RESULT = r"</f><v ?/>|</f><v></v>"


def with_nothing(rows, **layout):
    """As openpyxl saves it."""
    return workbook(Jobs=rows, **layout)


def with_zeros(rows, **layout):
    """As XlsxWriter saves it."""
    return edited(with_nothing(rows, **layout), SHEET, NO_RESULT, "</f><v>0</v>")


def with_zeros_by_hand(rows, **layout):
    """The same, set to calculate only on request."""
    return edited(with_zeros(rows, **layout), BOOK, 'fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"')


WRITERS = pytest.mark.parametrize("write", [with_nothing, with_zeros, with_zeros_by_hand])


@WRITERS
@pytest.mark.parametrize(
    ("rows", "options", "cell"),
    [
        ([HEADER, ["A", "=C2/2", 4], ["B", "=C3/2", 6]], {}, "B2"),
        ([HEADER, *ROWS, ["E", 5, "=B6*2"]], {}, "C6"),
        ([HEADER, *ROWS, ['="E"', "=B5+1", "=C5+1"]], {}, "A6"),
        ([HEADER, *ROWS, [], [None, "=B5+1", "=C5+1"]], {}, "B7"),
        ([["p", "d", "x", "y"], ["=SUM(C2:D2)", 4, 1, 2]], {}, "A2"),
        ([["job", "A", "B"], ["p", "=B3/2", "=C3/2"], ["d", 4, 6]], {}, "B2"),
        ([[1, 2], [3, 4], [5, 6], ["=A3", "=B3"]], {}, "A4"),
        ([["p", "d", "weight"], [1, 2, "=A2*3"]], {"weighted": True}, "C2"),
        ([["p", "d", "release"], [1, 2, "=B2-1"]], {}, "C2"),
        ([["p", "d", "line"], [1, 2, "=A2"]], {"by": "line"}, "C2"),
    ],
)
def test_a_formula_that_a_job_needs_is_refused(write, rows, options, cell):
    assert f"the formula in cell {cell} was never calculated; open the workbook" in refusal(
        write(rows), **options
    )


@WRITERS
@pytest.mark.parametrize("shown", ["yyyy-mm-dd", "[h]:mm"])
def test_so_it_is_in_a_date_or_a_time_format(write, shown):
    data = write([["p (h)", "d"], [1, "=TODAY()+1"]], formats={"B": shown})
    assert "formula in cell B2" in refusal(data, start="2027-03-01")


@WRITERS
def test_a_refusal_of_the_layout_mentions_them(write):
    assert "formulas were never calculated" in refusal(write([["job", '="p"', "d", '="x"'], *ROWS]))


@WRITERS
@pytest.mark.parametrize(
    "rows",
    [
        [[*HEADER, "Finish"], *([*row, "=B2"] for row in ROWS), [None, None, None, "=B2"]],
        [HEADER, *ROWS, ["Total", "=B2+B3+B4+B5", "=MAX(C2:C5)"]],
        [HEADER, *ROWS, [None, "=SUM(B2:B5)"]],
        [HEADER, *ROWS, [], ["Makespan", "=B2+B3+B4+B5"]],
        [["Printed", "=TODAY()"], HEADER, *ROWS],
        [["No.", *HEADER], *(["=ROW()-1", *row] for row in ROWS)],
    ],
)
def test_one_that_no_job_needs_does_no_harm(write, rows):
    jobs = read_one(write(rows))
    assert (jobs.names, *times(jobs)) == (NAMES, PROCESSING, DUE)


def test_a_zero_that_was_calculated_counts():
    rows = [HEADER, ["A", 1, "=B2-1"], ["B", 3, "=B3-1"]]
    saved = edited(with_zeros(rows[:2]), BOOK, ' fullCalcOnLoad="1"', "")
    assert read_one(saved).due.tolist() == [0]
    given_by_the_writer = edited(with_zeros(rows), SHEET, "B3-1</f><v>0", "B3-1</f><v>2")
    assert read_one(given_by_the_writer).due.tolist() == [0, 2]


def test_a_row_that_was_calculated_to_be_blank_is_no_job():
    data = edited(with_nothing([HEADER, *ROWS, [None, '=""', '=""']]), SHEET, "><f>", ' t="str"><f>')
    assert len(read_one(edited(data, BOOK, ' fullCalcOnLoad="1"', ""))) == 4


def test_processing_times_that_are_all_zero_are_warned_of():
    assert "every processing time" in read_one("p,d\n0,1\n0,2\n").warnings[0]
