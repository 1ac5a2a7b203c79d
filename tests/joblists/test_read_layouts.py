"""Columns of fixed width, lists in brackets, blocks below the jobs, and layouts that do not fit."""

import random

import pytest
from joblist_support import (
    CSV,
    DUE,
    HEADER,
    NAMES,
    PAIRS,
    PROCESSING,
    ROWS,
    questions,
    read_many,
    read_one,
    refusal,
    times,
    workbook,
)

FIRST_TWO = {"processing_column": 1, "due_column": 2}
TRIPLES = "17 107 1\n39 31 2\n36 90 1\n10 63 3\n"
TWO_ROWS = "17 39 36 10\n107 31 90 63\n"
SETUPS = [[0, 2, 3, 1], [2, 0, 1, 3], [3, 1, 0, 2], [1, 3, 2, 0]]
MATRIX = "".join(" ".join(map(str, row)) + "\n" for row in SETUPS)


@pytest.mark.parametrize("top", ["", "{count:4}\n", "   p   d   w\n"])
@pytest.mark.parametrize("share", [0.005, 0.3, 1])
@pytest.mark.parametrize("count", [5, 400])
def test_a_number_that_fills_its_column_is_not_joined_to_its_neighbour(top, share, count):
    rng = random.Random(count)
    jobs = [
        [rng.randint(100, 999) if rng.random() < share else rng.randint(1, 99) for _ in "pd"]
        for _ in range(count)
    ]
    jobs[-1][1] = 120
    text = top.format(count=count) + "".join(f"{p:4}{d:4}{1:4}\n" for p, d in jobs)
    assert times(read_one(text, **FIRST_TWO)) == tuple(map(list, zip(*jobs, strict=True)))


@pytest.mark.parametrize(
    ("text", "processing", "due"),
    [
        ("   1  64 120\n   2  31 390\n   3  47 700\n   4   5 100\n", [64, 31, 47, 5], [120, 390, 700, 100]),
        ("  64 120  31   5\n  90  80  70 100\n", [64, 120, 31, 5], [90, 80, 70, 100]),
        ("  64 -20\n  31   9\n   4   7\n", [64, 31, 4], [-20, 9, 7]),
        ("Job        p   d\nGear box  64 120\nAxle       3  40\n", [64, 3], [120, 40]),
        ("  31 390\n  641200\n   4-100\n   5  12\n", [31, 64, 4, 5], [390, 1200, -100, 12]),
        ("Job  p  d\nBig gear box  1 200  3 400\nOld car axle  900  2 000\n", [1200, 900], [3400, 2000]),
        ("1 200   3 400\n  900   2 000\n   50   4 000\n", [1200, 900, 50], [3400, 2000, 4000]),
    ],
)
def test_the_other_rows_say_what_a_space_between_digits_is(text, processing, due):
    assert times(read_one(text)) == (processing, due)


def test_a_first_line_of_two_counts_does_not_make_pairs_of_the_rest():
    assert "no layout fits" in refusal("  3  1\n  1  64 120\n  2  31 390\n  3  47 700\n")


def test_a_blank_in_a_column_of_fixed_width_is_not_filled_from_its_neighbour():
    assert "blank" in refusal("  31 390\n     120\n   5  12\n")


@pytest.mark.parametrize(
    "text",
    [
        "Processing times: [17, 39, 36, 10]\nDue dates: [107, 31, 90, 63]\n",
        "[17, 39, 36, 10]\n[107, 31, 90, 63]\n",
        "Instance\nn = 4\np: [17,39,36,10]\nd: [107,31,90,63]\n",
        "Processing times = (17 39 36 10);\nDue dates = {107; 31; 90; 63};\n",
        "- Durations (p):\n  [17, 39,\n   36, 10,]\n- Deadlines (d):\n  [107, 31,\n   90, 63]\n",
    ],
)
def test_lists_in_brackets(text):
    assert times(jobs := read_one(text)) == (PROCESSING, DUE)
    assert jobs.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "Processing times (p): 17, 39, 36, 10\nDue dates (d): 107, 31, 90, 63\n",
        "p: 17;39;36;10\nd: 107;31;90;63\n",
        "Processing times (p): [17, 39, 36, 10,\nDue dates (d): [107, 31, 90, 63,\n",
    ],
)
def test_a_label_does_not_take_the_first_job_with_it(text):
    assert times(read_one(text)) == (PROCESSING, DUE)


def test_names_that_look_like_a_label_and_a_value_stay_whole():
    assert read_one("job,p,d\nLot: 1,4,5\nPart: 2,3,6\n").names == ["Lot: 1", "Part: 2"]
    assert read_one("Lot: 1,4,5\nLot: 2,3,6\nLot: 3,1,1\nLot: 4,1,1\n").names[0] == "Lot: 1"


def test_lists_in_brackets_count_as_columns():
    text = f"Jobs: {NAMES}\np: {PROCESSING}\nd: {DUE}\n"
    assert read_one(text).names == NAMES
    assert read_one(text + "Release times (r): [0, 0, 4, 0]\n").release.tolist() == [0, 0, 4, 0]
    assert len(read_one(text + "Machines: 2\n").machines) == 2
    assert '"w" has 3 values' in refusal(text + "w: [1, 2, 3]\n")
    assert "setup times" in refusal(text + f"Setup times: {SETUPS}\n")
    assert "--ignore-column Costs" in refusal(text + f"Costs: {SETUPS}\n")
    assert '--ignore-column "5 6 7 8"' in refusal(text + "5 6 7 8\n")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"4\n{TWO_ROWS}\n{MATRIX}", {"format": "rows", **FIRST_TWO}),
        (f"{TWO_ROWS}{MATRIX}", {"format": "rows", **FIRST_TWO}),
        (f"4\n{TWO_ROWS}\n" + "0 1 2 3 4\n" * 5, {}),
        (f"4\n{TWO_ROWS}Distances:\n{MATRIX}", {}),
        (f"4\n{PAIRS}{MATRIX}", {}),
        (f"4\n{TRIPLES}\n{MATRIX}", FIRST_TWO),
        (f"4\n{PAIRS}opt: 37\n", {}),
        (f"4\n{PAIRS}opt:\n0\n", {}),
        (f"4\n{TWO_ROWS}\n{MATRIX}", {}),
        (f"4\n{TWO_ROWS}\n1 2 3\n1 2\n", {"format": "rows"}),
        (
            CSV
            + "\nChangeovers\n,A,B,C,D\n"
            + "".join(f"X,{line}\n" for line in MATRIX.replace(" ", ",").split()),
            {},
        ),
        (f"4\n{TRIPLES}Optimal value = 37\nSequence: 4 1 3 2\n", FIRST_TWO),
        (f"{PAIRS}\nopt:\n37\n4 1 3 2\n", {}),
        ("4\n" + TRIPLES.replace("\n", " 1\n") + "\n" + MATRIX, FIRST_TWO),
        (f"p 17 39 36 10\nd 107 31 90 63\n\n{MATRIX}".replace("\n0", "\n0 0").replace("\n2", "\n2 2"), {}),
        (workbook(Jobs=[["p", *PROCESSING], ["d", *DUE], [], *([None, *row] for row in SETUPS)]), {}),
        (workbook(Jobs=[HEADER, *ROWS, [], *SETUPS]), {}),
        (
            workbook(
                Jobs=[HEADER, *ROWS, [], *([name, *row] for name, row in zip(NAMES, SETUPS, strict=True))]
            ),
            {},
        ),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_a_block_below_the_jobs_is_listed_if_it_is_an_answer_or_the_columns_are_picked(content, options):
    if "processing_column" in options or "opt:" in str(content):
        assert "not used" in read_one(content, **options).notes[0]
    else:
        asked = questions(content, **options).values()
        options = options | {"ignore_columns": [answers[0]["ignore_columns"] for answers in asked]}
    assert times(read_one(content, **options)) == (PROCESSING, DUE)


@pytest.mark.parametrize("label", ["set.{}:\n", ""])
@pytest.mark.parametrize(
    "answer", ["opt:\n37\n4 1 3 2\n", "opt: 37\n", "best order:\n4 1 3 2\n", "opt:\n4\n4 1 3 2\n"]
)
def test_answers_may_stand_between_lists(label, answer):
    lists = read_many(
        "".join(f"{label.format(number)}4\n{TRIPLES}\n{answer}\n" for number in (1, 2, 3)), **FIRST_TWO
    )
    assert list(map(times, lists)) == [(PROCESSING, DUE)] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"4\n{PAIRS}Release dates:\n0 0 5 0\n", "release dates"),
        (f"4\n{PAIRS}Precedence constraints:\n1 2\n3 4\n", "predecessors"),
        (f"4\n{PAIRS}\n5 6\n7 8\n", "the count says 4 jobs"),
        (f"4\n{PAIRS}Rush orders\n5 6\n7 8\n", "the count says 4 jobs"),
        (f"{PAIRS}E 5 6\n", "row 5"),
        ("1 17 107\n2 39 31\n3 36 90\nE 5\n", "no layout fits"),
    ],
)
def test_a_block_that_could_change_the_answer_is_refused(text, message):
    assert message in refusal(text)


def test_a_row_that_the_user_names_is_used_wherever_it_stands():
    jobs = read_one(f"4\n{TWO_ROWS}\n{MATRIX}", format="rows", weight_column=3, **FIRST_TWO)
    assert jobs.weights.tolist() == SETUPS[0]


def test_more_jobs_after_a_gap_are_no_matrix():
    assert len(read_one("job,p,d,qty\nA,1,2,\nB,3,4,\nC,5,6,\n\nD,1,2,3\nE,4,5,6\nF,7,8,9\n")) == 6


def test_unused_numbers_are_listed_by_their_place():
    assert read_one(TRIPLES, **FIRST_TWO).notes[0].endswith("; not used: column 3")


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        (
            "#plan,order,part,duedate\nBase,Q1,X7,2027-05-04\nBase,Q2,X8,2027-05-05\n",
            'a comment, "#plan" | "order"',
        ),
        ("#order,duedate,quantity\nA,5,40\nB,6,25\nC,7,10\n", '"#order" | "duedate" | "quantity"'),
        ("#plan,order,quantity,due\nBase,1,40,5\nBase,2,25,7\n", '"#plan" | "order"'),
        ("(17, 107)\n(39, 31)\n(36, 90)\n", '"(17" | "107)"'),
        (workbook(Jobs=[[None, "time"], ["K1", 5], ["K2", 4], ["K3", 6]]), '"" | "time"'),
        (",Zeitbedarf\n0,5\n1,4\n2,6\n", '"" | "Zeitbedarf"'),
        ("Job,p,,Due date,100\nA,1,,,\nB,2,,,\n", '"Job" | "p" | "" | "Due date" | "100"'),
        ("Kund,Tid,Leverans,,Kapacitet,8\nA,1,5,,,\nB,2,6,,,\n", '"Kund" | "Tid"'),
        ("Kund,Tid,Klar,,,\nA,1,5,,Duration,8\nB,2,6,,Deadline,9\n", '"Kund" | "Tid"'),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_when_no_layout_fits_the_first_row_and_the_flags_are_shown(content, shown):
    first, cause, advice = refusal(content).splitlines()
    assert "no layout fits. Row 1 was read as" in first
    assert shown in first
    assert cause.startswith("Taken ")
    assert "--processing-column and --due-column" in advice


def test_a_slip_in_a_layout_that_fits_is_named_outright():
    assert refusal(PAIRS.replace("31", "3l")) == 'jobs, row 2, column "due": "3l" is not a number'


def test_settings_to_the_side_do_not_hide_the_header():
    rows = [[*HEADER, None, "Shifts", 2, "Week", 12], *ROWS]
    assert times(read_one(workbook(Jobs=rows))) == (PROCESSING, DUE)


def test_an_answer_does_not_hide_the_list_after_a_single_job():
    assert list(map(times, read_many("1\n3 5 1\nopt: 0\n1\n4 2 1\nopt: 2\n", **FIRST_TWO))) == [
        ([3], [5]),
        ([4], [2]),
    ]
