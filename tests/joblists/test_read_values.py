"""Numbers, units and calendar dates."""

import pytest
from joblist_support import read_one, refusal, times

START = "2027-03-01T06:00"


def due_hours(*dates, start=START, **options):
    return read_one(dated(*dates), start=start, **options).due.tolist()


def dated(*dates):
    return "Duration (h);Due\n" + "".join(f"1;{date}\n" for date in dates)


@pytest.mark.parametrize(
    ("processing", "due"),
    [
        ("1234.5", "-2"),
        ("1234,5", "−2,0"),
        ("1,234.50", "-2."),
        ("1.234,50", "-2"),
        ("1 234,5", "-2"),
        ("1\u202f234,5", "-2"),
        ("1'234.5", "-2"),
        ("+1.2345E+03", "-.2e1"),
        ("１２３４.５", "-2"),
    ],
)
def test_number_spellings(processing, due):
    assert times(read_one(f"p;d\n{processing};{due}\n")) == ([1234.5], [-2])


def test_another_cell_settles_the_decimal_mark():
    assert times(read_one("p;d\n1,250;2,5\n")) == ([1.25], [2.5])
    assert times(read_one("p;d\n1,250;2.5\n")) == ([1250], [2.5])
    assert times(read_one("p;d\n1.250;2.500.000\n")) == ([1250], [2_500_000])
    assert times(read_one("p,d\n1.250,2\n")) == ([1.25], [2])


@pytest.mark.parametrize("text", ["p;d\n7;1.250\n", "p\td\n7\t1,250\n", 'p,d\n7,"1,250"\n'])
def test_an_ambiguous_number_takes_an_option(text):
    assert 'row 2, column "d"' in refusal(text)
    assert {read_one(text, decimal=mark).due[0] for mark in ("point", "comma")} == {1.25, 1250}


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "#DIV/0!", "about 17", "1,2,3", "17%", "3-4", "1_000", "12 34", "5 kg"]
)
def test_what_is_not_a_number(cell):
    assert f'row 2, column "p": "{cell}" is not a number' in refusal(f"p;d\n{cell};1\n")


def test_mixed_decimal_marks_are_refused():
    assert 'row 3, column "p": "2.5" has another decimal mark' in refusal("p;d\n1,5;2\n2.5;3\n")


def test_rounding_is_announced_only_when_it_happens():
    assert "rounded" in read_one("p,d\n17.622901694889702,107.64897455313692\n").warnings[0]
    assert read_one("p,d\n17.6229,107.64\n").warnings == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Duration (min),Due (h)\n90,2\n", ([90], [120], "minutes")),
        ("duration_hours,due_in_days\n1.5,2\n", ([1.5], [48], "hours")),
        ("Processing [h],Due (d)\n1,2\n", ([1], [48], "hours")),
        ("Hours,Due (weeks)\n1,1\n", ([1], [168], "hours")),
        ("job,p,d\n,min,h\nA,90,2\n", ([90], [120], "minutes")),
        ("job,p,d\n,-,-\nA,90,2\n", ([90], [2], None)),
        ("p,d\n90 min,2h\n1h 30m,1 day\n1h30,-1 h\n", ([90, 90, 90], [120, 1440, -60], "minutes")),
        ("p,d\nPT1H30M,P1DT1H\n", ([1.5], [25], "hours")),
        ("p (h),d (h)\n1:30,26:15\n", ([1.5], [26.25], "hours")),
        ("p (mm:ss),d (min)\n1:30,4\n", ([1.5], [4], "minutes")),
        ("p,d\n0 days 01:30:00,1 days 02:00:00\n", ([1.5], [26], "hours")),
        ("p (shifts),d (shifts)\n1,2\n", ([1], [2], "shifts")),
    ],
)
def test_units_are_honoured(text, expected):
    jobs = read_one(text)
    assert (*times(jobs), jobs.unit, jobs.warnings) == (*expected, [])


def test_a_missing_unit_is_shared_only_if_the_values_fit():
    jobs = read_one("Duration (min),Due\n90,120\n")
    assert (*times(jobs), '"Due" gives no unit and is in minutes' in jobs.notes[1]) == ([90], [120], True)
    text = "Duration (min),Due\n90,2\n"
    assert "--unit Due=h" in refusal(text)
    for unit in ("h", "Due=h", {"Due": "h"}, ["2=h", "min"]):
        assert times(read_one(text, unit=unit)) == ([90], [120])
    assert "not a known unit" in refusal("p (h),d (fortnights)\n1,2\n")
    assert '--unit "Dew" is not among' in refusal(text, unit="Dew=h")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p (h),d (working days)\n1,2\n", "working days cannot be converted to hours"),
        ("p,d\n1:30,200\n", "hours:minutes or minutes:seconds"),
        ("p,d\n90 min,1\n2,1\n", 'row 3, column "p": "2" has no unit'),
        ("p (min),d\n30,14:00\n", "--start"),
        ("p (h),d\n1,2027-03-05\n", "--start"),
    ],
)
def test_unit_refusals(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    "date",
    [
        "2027-03-15 17:00",
        "2027-03-15T17:00:00.000",
        "20270315T1700",
        "2027/3/15 17:00",
        "15.03.2027 17:00",
        "15.3.27, 17:00",
        "15/03/2027 17:00",
        "3/15/2027 5:00 PM",
        "15-Mar-27 17:00",
        "15 March 2027 17:00",
        "Mon, March 15th, 2027 5pm",
        "2027年3月15日 17:00",
    ],
)
def test_date_spellings(date):
    assert due_hours(date) == [14 * 24 + 11]


def test_the_order_of_day_and_month_comes_from_the_column_or_the_option():
    assert due_hours("02/03/2027 06:00", "13/03/2027 06:00") == [24, 288]
    assert due_hours("03/02/2027 06:00", "03/13/2027 06:00") == [24, 288]
    assert due_hours("03/02/2027 06:00", date_order="mdy") == [24]
    assert due_hours("02.03.2027 06:00") == [24]
    assert due_hours("27-03-02 06:00") == [24]


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["02/03/2027"], "02 March 2027: --date-order dmy\n  For 03 February 2027: --date-order mdy"),
        (
            ["13/03/2027", "03/14/2027"],
            'row 3, column "Due": "03/14/2027" has day and month in another order',
        ),
        (["2027-02-30"], "not a whole, valid date"),
        (["5 March"], "not a whole, valid date"),
        (["March 2027"], "not a whole, valid date"),
        (["2027-03-05", "48"], 'row 3, column "Due"'),
        (["5 March 2027 17:00 EST"], "not a whole, valid date"),
        (["2027-03-05T17:00Z"], "has a time zone"),
        (["46451.5"], "date saved as a number"),
    ],
)
def test_date_refusals(dates, message):
    assert message in refusal(dated(*dates), start=START)


def test_time_zones():
    dates = "2027-03-01T06:00Z", "2027-03-01 08:00", "1 March 2027 10:00 UTC+2"
    assert due_hours(*dates, start=START + "+01:00") == [1, 2, 3]


def test_a_date_without_a_time():
    assert due_hours("2027-03-02") == due_hours("20270302") == [42]
    assert due_hours("2027-03-02", due_time="00:00") == [18]
    assert due_hours("2027-03-02", "2027-03-02 00:00", due_time="24:00") == [42, 18]


def test_times_of_day_fall_on_the_day_of_the_start():
    assert due_hours("14:30", "05:00") == [8.5, -1]
    assert due_hours("23:00", "01:30", start="2027-03-01T22:00") == [1, 3.5]


def test_dates_need_a_unit_for_the_durations():
    assert "--unit" in refusal("p,d\n1,2027-03-02\n", start=START)
    assert times(read_one("p,d\n1,2027-03-01 07:00\n", start=START, unit="min")) == ([1], [60])


def test_dates_saved_as_numbers_do_not_pass_unremarked():
    assert "date saved as a number" in refusal("p,d\n1,46451\n2,46452\n")
    assert read_one("p,d\n40000,46451\n20000,46452\n").warnings == []


@pytest.mark.parametrize(
    "option",
    ["format", "start", "due_time", "unit", "decimal", "date_order", "encoding", "separator"],
)
def test_a_mistaken_option_is_named(option):
    with pytest.raises(ValueError, match="--" + option.replace("_", "-")):
        read_one("p,d\n1,2\n", **{option: "nonsense"})
