"""--hours and --closed, against a twin that counts minute by minute."""

import json
import random
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from joblist_support import questions, read_one, refusal, times

import horda
from horda._explaining.explained import ExplainedPlan

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MONDAY = datetime(2027, 3, 1)
OFFICE = {"start": "2027-03-05T08:00", "hours": "Mon-Fri 08:00-12:00,13:00-17:00"}


def at(minute):
    return MONDAY + timedelta(minutes=minute)


def random_shop(rng):
    """Options, and the set of minutes in which that shop is open, counted from MONDAY."""
    hours, open_minutes = [], set()
    for _ in range(rng.randint(1, 3)):
        first, length = rng.randrange(7), rng.randrange(7)
        shifts = [
            [30 * half_hour for half_hour in rng.sample(range(48), 2)] for _ in range(rng.randint(1, 2))
        ]
        clocks = ",".join(f"{at(begin):%I:%M %p}-{at(end):%I:%M %p}" for begin, end in shifts)
        hours += [f"{DAYS[(first + day) % 7]} {clocks}" for day in range(length + 1)]
        for day in (day for day in range(-8, 42) if (day - first) % 7 <= length):
            for begin, end in shifts:
                open_minutes.update(range(1440 * day + begin, 1440 * day + begin + (end - begin) % 1440))
    closed = []
    for _ in range(rng.randint(0, 3)):
        first, length = rng.randrange(12), rng.choice([0, 0, 2])
        closed.append(f"{at(1440 * first).date()}..{at(1440 * (first + length)).date()}")
        open_minutes.difference_update(range(1440 * first, 1440 * (first + length + 1)))
    return {"hours": hours, "closed": closed}, open_minutes


@pytest.mark.parametrize("seed", range(80))
def test_against_a_minute_by_minute_twin(seed):
    rng = random.Random(seed)
    options, open_minutes = random_shop(rng)
    start = 30 * rng.randrange(48 * 7)
    ahead = sorted(minute for minute in open_minutes if minute >= start)
    # Half hours make jobs end just as shifts do.
    lengths = [max(rng.randint(1, len(ahead) // 20) // step * step, 1) for step in (30, 30, 30, 30, 1, 1)]
    dues = [start + rng.randrange(-48 * 5, 48 * 12) * 30 + rng.choice([0, 0, 7]) for _ in lengths]
    text = "p (min),due\n" + "".join(f"{p},{at(due)}\n" for p, due in zip(lengths, dues, strict=True))

    jobs = read_one(text, start=at(start), due_time="00:00", **options)
    order = [0, 1, 2, 3, 4, 5] if seed % 2 else rng.sample(range(6), 6)
    plan = ExplainedPlan(jobs, horda.Schedule(jobs, order, "feasible", "edd", 0))

    for place, job in enumerate(order):
        worked, ahead = ahead[: lengths[job]], ahead[lengths[job] :]
        late = sum(minute in open_minutes for minute in range(dues[job], worked[-1] + 1))
        keys = ("calendar_start", "calendar_finish", "calendar_due", "tardiness")
        expected = [at(worked[0]), at(worked[-1] + 1), at(dues[job]), late]
        assert [plan.columns[key][place] for key in keys] == expected
    breaks = plan.timeline.hours.breaks(at(start), at(start + 10_000))
    shut = {
        minute
        for span in breaks
        for minute in range(*((end - MONDAY) // timedelta(minutes=1) for end in span))
    }
    assert shut == set(range(start, start + 10_000)) - open_minutes


def test_days_and_weeks_are_working_time_and_said_to_be():
    jobs = read_one("p (h),d\n1d 2h,1 week\n3,2 workdays\n", **OFFICE)
    assert (*times(jobs), jobs.unit) == ([10, 3], [40, 16], "hours")
    assert "jobs: a day is 8 working hours" in jobs.notes
    jobs = read_one("p (days),d\n1.5,2027-03-08 12:30\n", **OFFICE)
    assert times(jobs) == ([1.5], [1.5])


def test_a_night_shift_is_one_day():
    jobs = read_one("p (days),d\n1,2027-03-02 02:00\n", start="2027-03-01", hours="Mon-Fri 22:00-06:00")
    assert times(jobs) == ([1], [0.5])


@pytest.mark.parametrize("text", ["p (days),d (h)\n1,9\n", "p (h),d (h)\n1 day,9\n", "p (h),d (days)\n1,9\n"])
def test_days_need_open_days_of_one_length(text):
    options = {"start": "2027-03-01", "hours": ["Mon-Thu 08:00-16:00", "Fri 08:00-13:00"]}
    assert "5 and 8 hours" in refusal(text, **options)
    assert times(read_one("p (h),d (weeks)\n1,1\n", **options)) == ([1], [37])


def test_times_need_a_unit():
    assert "--unit" in refusal("p,d\n1,2\n", **OFFICE)
    assert "working time" in refusal("p (h),d (calendar days)\n1,2\n", **OFFICE)


def test_a_due_date_in_another_zone_is_read_on_the_shops_clock():
    options = OFFICE | {"start": "2027-03-05T08:00+01:00"}
    assert times(read_one("p (h),d\n1,2027-03-05T09:00Z\n", **options)) == ([1], [2])


@pytest.mark.parametrize(
    "options",
    [
        {"hours": "monday - friday 8-12, 13-17", "closed": date(2027, 3, 8)},
        {
            "hours": ["Mo,Tu 08:00-16:00", "Fri-Fri: 8:00–14:00,12:00-16:00"],
            "closed": "2027-03-06/2027-03-08",
        },
    ],
)
def test_spellings(options):
    assert times(read_one("p (h),d\n1,2027-03-09 09:00\n", start=OFFICE["start"], **options)) == ([1], [9])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": "08:00-16:00"}, "days of the week"),
        ({"hours": "Mon-Fry 08:00-16:00"}, "days of the week"),
        ({"hours": "Mon 08:00-25:00"}, "not a shift"),
        ({"hours": "Mon 13am-5pm"}, "not a shift"),
        ({"hours": "Mon 08:00-08:00"}, "not a shift"),
        ({"closed": "2027-02-30"}, "not a date"),
        ({"closed": "2027-03-09..2027-03-08"}, "ends before"),
        ({"closed": "2027-03-09", "hours": None}, "--closed needs --hours"),
        ({"start": None}, "--start"),
    ],
)
def test_mistaken_options(options, message):
    with pytest.raises(horda.UsageError, match=message):
        read_one("p (h),d (h)\n1,2\n", **OFFICE | options)


@pytest.mark.parametrize(
    ("hours", "read_as"),
    [
        ("Mon-Fri 8am-4:30pm", "Mon-Fri 08:00-16:30"),
        ("mon to fri 9-5 p.m.", "Mon-Fri 09:00-17:00"),
        ("Sat 1-5pm", "Sat 13:00-17:00"),
        ("Mon-Fri 10pm-6am", "Mon-Fri 22:00-06:00"),
        ("Mon-Fri 01:00-05:00", "Mon-Fri 01:00-05:00"),
        (["Mon-Fri 6-14", "Mon-Thu 14-22"], "Mon-Fri 06:00-14:00; Mon-Thu 14:00-22:00"),
    ],
)
def test_the_hours_are_printed_as_they_were_read(hours, read_as):
    jobs = read_one("p (h),d (h)\n1,2\n", start=OFFICE["start"], hours=hours)
    assert f"jobs: the working hours are {read_as}" in jobs.notes


@pytest.mark.parametrize(
    ("hours", "hours_in_a_week"),
    [
        ("Mon-Fri 8:00-4:30", [42.5, 102.5]),
        ("Mon 9-5", [8, 20]),
        ("Mon 08:00-12:00,01:00-05:00", [8, 8]),
        ("Mon 1:00-5:00", [4, 4]),
        (["Mon-Fri 08:00-16:00", "Fri 08:00-12:00"], [36, 40]),
        (["Fri 06:00-12:00", "Mon-Fri 08:00-16:00"], [38, 42]),
    ],
)
def test_hours_with_two_readings_are_asked_about(hours, hours_in_a_week):
    text, start = "p (h),d (weeks)\n1,1\n", OFFICE["start"]
    (answers,) = questions(text, start=start, hours=hours).values()
    assert answers[0] != answers[1]
    assert [read_one(text, start=start, **answer).due[0] for answer in answers] == hours_in_a_week


def test_the_command_gives_calendar_times(run):
    Path("jobs.csv").write_text("job,p (h),due\nA,8,2027-03-06 12:00\nB,5,2027-03-08 12:30\n")
    flags = ["solve", "jobs.csv", "--start", OFFICE["start"], "--hours", OFFICE["hours"]]
    first, second = json.loads(run(*flags, "--json")[1])["jobs"]
    assert (first["calendar_finish"], first["calendar_due"]) == ("2027-03-05T17:00:00", "2027-03-06T12:00:00")
    assert (second["calendar_start"], second["calendar_finish"]) == (
        "2027-03-08T08:00:00",
        "2027-03-08T14:00:00",
    )
    assert "Total tardiness: 1 working hours" in run(*flags)[1]
    assert "beyond the calendar" in run(*flags, "--closed", "2027-03-06..9999-12-31")[2]
