"""Dates without a time, times with a point, far due dates, and summer time."""

import io
import json
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from dateutil import tz
from joblist_support import edited, read_one, refusal, times, workbook

import horda

HEADER = ["Duration (h)", "Due"]
WHOLE_DAYS = {"start": "2027-03-01", "due_time": "24:00"}
FRAME = pd.DataFrame({HEADER[0]: [1, 2], "Due": pd.to_datetime(["2027-03-01", "2027-03-02"])})
BERLIN = ZoneInfo("Europe/Berlin")
FRIDAY = datetime(2027, 3, 26, 8, tzinfo=BERLIN)  # The clocks go forward on Sunday.


def listed(*dates, hours=1):
    return "Duration (h);Due\n" + "".join(f"{hours};{date}\n" for date in dates)


def in_excel(frame):
    frame.to_excel(stream := io.BytesIO(), index=False, engine="openpyxl")
    return stream.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        pd.DataFrame.to_parquet,
        in_excel,
        lambda frame: frame.to_json(orient="records", date_format="iso"),
        lambda frame: frame.to_csv(index=False, date_format="%d.%m.%Y %H:%M:%S"),
    ],
)
def test_a_column_that_is_all_midnight_holds_dates(save):
    assert read_one(save(FRAME), **WHOLE_DAYS).due.tolist() == [24, 48]
    assert read_one(save(FRAME), start="2027-03-01").due.tolist() == [24, 48]
    assert read_one(save(FRAME), start="2027-03-01", due_time="00:00").due.tolist() == [0, 24]


def test_so_does_a_column_of_a_data_frame():
    assert horda.read(FRAME, **WHOLE_DAYS).due.tolist() == [24, 48]
    zoned = FRAME.assign(Due=FRAME["Due"].dt.tz_localize("Europe/Berlin"))
    assert horda.read(zoned, start="2027-03-01T00:00Z", due_time="17:00").due.tolist() == [16, 40]


def test_midnight_among_other_times_is_asked_about_unless_it_is_rare():
    mixed = FRAME.assign(Due=FRAME["Due"] + pd.to_timedelta([0, 5], "h")).to_parquet()
    assert "--due-time 24:00" in refusal(mixed, start="2027-03-01")
    assert read_one(mixed, **WHOLE_DAYS).due.tolist() == [24, 29]
    assert read_one(mixed, start="2027-03-01", due_time="00:00").due.tolist() == [0, 29]
    hourly = listed(*(f"2027-03-02 0{hour}:00" for hour in range(4)))
    assert read_one(hourly, start="2027-03-01").due.tolist() == [24, 25, 26, 27]


@pytest.mark.parametrize(
    "shown", [r"[$-x-sysdate]dddd\,\ mmmm\ dd\,\ yyyy", r"[$-en-US]d\-mmm\-yy;@", '"ships "d.m.yyyy']
)
def test_a_locale_or_a_word_in_a_date_format_is_no_time(shown):
    rows = [HEADER, [1, datetime(2027, 3, 1)], [1, datetime(2027, 3, 2, 5)]]
    assert read_one(workbook(Jobs=rows, formats={"B": shown}), **WHOLE_DAYS).due.tolist() == [24, 29]


@pytest.mark.parametrize("shown", ["[$-x-systime]h:mm:ss AM/PM", "[Red]h:mm"])
def test_nor_is_it_a_date_in_a_time_format(shown):
    data = workbook(Jobs=[HEADER, [1.25, 40]], formats={"A": shown})
    assert read_one(data, unit="h").processing.tolist() == [30]


@pytest.mark.parametrize(("time_format", "date_format"), [(32, 31), (33, 27), (35, 58), (75, 81)])
def test_the_built_in_formats_of_asian_spreadsheets(time_format, date_format):
    data = workbook(Jobs=[HEADER, [0.0625, 46447], [1.25, 46448]], formats={"A": "0.00", "B": "0%"})
    for placeholder, number in ((2, time_format), (9, date_format)):
        data = edited(data, "xl/styles.xml", f'numFmtId="{placeholder}"', f'numFmtId="{number}"')
    assert times(read_one(data, **WHOLE_DAYS)) == ([1.5, 30], [24, 48])


@pytest.mark.parametrize(
    "due",
    [
        "25.03.2027 17.30",
        "25.3.2027, 17.30",
        "25.03.2027 17.30.00",
        "25.03.2027 17,30",
        "25/03/2027 5.30 pm",
        "2027-03-25 17.30",
        "2027-03-25T17.30",
        "25 March 2027 17.30",
        "March 25, 2027 at 5.30pm",
    ],
)
def test_a_point_in_a_time_stands_for_a_colon(due):
    assert read_one(listed(due), start="2027-03-25T08:00").due.tolist() == [9.5]


def test_so_it_does_in_the_start_and_in_release_dates():
    assert read_one(listed("2027-03-25 17:30"), start="2027-03-25 08.30").due.tolist() == [9]
    text = "p (h),d (h),release\n1,2,2027-03-25 08.30\n"
    assert read_one(text, start="2027-03-25T08:15").release.tolist() == [0.25]


@pytest.mark.parametrize(
    "due", ["25.03.2027 17.5", "25.03.2027 17.75", "2027-03-25T17:30.5", "25 March 2027 17.5"]
)
def test_a_fraction_of_an_hour_or_a_minute_is_refused(due):
    assert "not a whole, valid date" in refusal(listed(due), start="2027-03-25T08:00")


@pytest.mark.parametrize("hours", [[], ["--hours", "Mon-Sun 00:00-24:00"]])
@pytest.mark.parametrize("dates", [("1", "999999999"), ("2027-03-01", "9999-12-31")])
def test_a_due_date_that_means_never_fits_the_calendar(run, dates, hours):
    Path("jobs.csv").write_text(listed(*dates, hours=30))
    flags = ["--start", "2027-03-01", "--unit", "h", "--out", "plan.xlsx", "--gantt", "plan.svg"]
    status, output, _ = run("solve", "jobs.csv", "--json", *flags, *hours)
    assert status == 0
    assert json.loads(output)["jobs"][1]["calendar_due"] == "9999-12-31T00:00:00"


@pytest.mark.parametrize(
    "start", [FRIDAY, pd.Timestamp(FRIDAY), FRIDAY.astimezone(tz.gettz("Europe/Berlin"))]
)
@pytest.mark.parametrize("due", ["2027-03-29 10:00", "2027-03-29T10:00+02:00", "2027-03-29T08:00Z"])
def test_working_hours_follow_the_zone_of_the_start(start, due):
    jobs = read_one(listed(due, hours=11), start=start, hours="Mon-Fri 08:00-16:00")
    assert (jobs.due.tolist(), jobs.warnings) == ([10], [])
    (finish,) = horda.solve(jobs).to_frame()["calendar_finish"]
    assert finish.isoformat() == "2027-03-29T11:00:00+02:00"


def test_round_the_clock_the_hour_that_is_skipped_is_not_worked():
    jobs = read_one(listed("2027-03-29 08:00", hours=72), start=FRIDAY)
    assert jobs.due.tolist() == [71]
    (finish,) = horda.solve(jobs).to_frame()["calendar_finish"]
    assert finish.isoformat() == "2027-03-29T09:00:00+02:00"


@pytest.mark.parametrize("friday", [FRIDAY, datetime(2027, 10, 29, tzinfo=BERLIN)])
def test_a_shift_in_which_the_clocks_change_is_asked_about(friday):
    nights = {"start": friday, "hours": "Fri-Sat 22:00-06:00"}
    doubt = refusal("p (h),d (h)\n20,30\n", **nights)
    assert f"summer time during a shift on {friday.date() + timedelta(2)}" in doubt
    assert read_one("p (h),d (h)\n5,30\n", **nights).warnings == []


def test_a_bare_offset_cannot_follow_due_dates_into_summer_time():
    days = {"start": "2027-03-26T08:00+01:00", "hours": "Mon-Fri 08:00-16:00"}
    assert "summer time" in refusal(listed("2027-03-29T10:00+02:00"), **days)
    assert read_one(listed("2027-03-26T10:00Z"), **days).warnings == []


@pytest.mark.parametrize("due", ["2027-03-05 24:00", "2027-03-05T24:00:00", "05.03.2027 24:00"])
@pytest.mark.parametrize("due_time", [None, "24:00"])
def test_a_due_date_may_be_typed_as_the_end_of_its_day(due, due_time):
    jobs = read_one(f"job,p (h),due\nA,1,{due}\n", start="2027-03-05T08:00", due_time=due_time)
    assert (jobs.due.tolist(), jobs.warnings) == ([16], [])
