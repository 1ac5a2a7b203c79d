"""The summary, the verdict, and what a plan is compared with."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from output_support import listed, planned, small_shop

import horda
from horda._explaining.comparisons import late_even_if_first
from horda._explaining.explained import ExplainedPlan, explain
from horda._model.gap import guarantee
from horda._output.files import as_json_line
from horda._output.lists import lists_of
from horda._output.numbers import lateness_labels
from horda._output.summary import summary
from horda._output.text import plan_text


def test_a_shop_has_a_table_for_each_machine():
    assert plan_text(small_shop()).splitlines()[:-1] == [
        "Saw",
        "#  Job  Type  Setup  Processing  Start  Finish  Due  Tardiness",
        "1  J0   oak       0           4      0       4    9          0",
        "3  J1   ash       2           3      9      12   11          1",
        "",
        "Mill",
        "#  Job  Type  Setup  Processing  Start  Finish  Due  Tardiness",
        "2  J2   oak       0           5      3       8    6          2",
        "",
        "Bottleneck: Saw, which is busy for 75% of its open time",
        "Machine  Running  Setups  Idle  Closed  Busy (%)",
        "Saw            7       2     3                75",
        "Mill           5             4       3        56",
        "",
        "Where the time goes for each late job, from the start of the plan",
        "Job  In the shop  Own work  Material  Machines  Longest wait",
        "J2             8         5                   3  Mill",
        "J1            12         3         9            material",
        "",
        "Total tardiness: 3, not proven optimal for 2 machines, "
        "with setups, release dates and delayed starts",
        "Late jobs: 2 of 3, by 3 in all and 2 at worst",
        "Setups: 1, taking 2",
        "In due-date order: 1; this plan is worse by 2",
    ]


def test_the_gain_is_over_due_date_order_and_not_over_the_file():
    jobs = listed([50, 4, 1, 1], [99, 2, 3, 3])
    assert (
        summary([ExplainedPlan(jobs, horda.solve(jobs))]).figures[-1]
        == "In due-date order: 7; this plan saves 3 (42.9%)"
    )


def test_the_reason_for_stopping_follows_what_was_assumed():
    schedule = horda.solve(horda.generate(60, family="colours"), time_limit=0)
    assert summary([explain(schedule)]).verdict.endswith("all jobs ready: the time limit was reached")


def test_orders_for_comparison_keep_to_pins_and_to_the_machines_allowed():
    machines = [horda.Machine("A", pinned=[2]), "B"]
    plan = planned(listed([[4, 4], [None, 1], [5, 5]], [4, 1, 9], machines=machines), [2, 0], [1])
    assert (plan.file_order_objective, plan.due_date_order_objective) == (4, 1)
    assert "with all jobs ready, pinned jobs and no setups" in summary([plan]).verdict


@given(st.sampled_from(horda.SHOP_FAMILIES), st.integers(0, 99), st.booleans())
def test_late_even_if_first_agrees_with_running_each_job_first(family, seed, pin):
    drawn = horda.generate(6, family=family, seed=seed)
    times = drawn.processing.reshape(6, -1)
    machines = [horda.Machine(f"M{at}", free_from=5 * at) for at in range(len(drawn.machines))]
    if pin and times[0, 0] == times[0, 0]:
        machines[0] = horda.Machine("M0", pinned=[0])
    shop = {name: getattr(drawn, name) for name in ("release", "setup_types", "setups", "first_setups")}
    jobs = listed(drawn.processing, [40 * job + seed for job in range(6)], machines=machines, **shop)
    schedule = horda.solve(jobs, method="edd")

    def late_as_first(job, machine):
        sequences = [[other for other in each if other != job] for each in schedule.sequences]
        sequences[machine].insert(len(machines[machine].pinned), job)
        try:
            return planned(jobs, *sequences).solution.tardiness[job] > 0
        except horda.UsageError:
            return True

    expected = [all(late_as_first(job, machine) for machine in range(len(machines))) for job in range(6)]
    if machines[0].pinned:
        expected[0] = schedule.tardiness[0] > 0
    assert late_even_if_first(schedule).tolist() == (expected & (schedule.tardiness > 0)).tolist()


def test_a_shop_is_one_object_and_one_frame_whose_jobs_have_a_machine_and_a_setup():
    result, frame = json.loads(as_json_line(small_shop())), small_shop().solution.to_frame()
    expected = [["J0", "Saw", 0], ["J2", "Mill", 0], ["J1", "Saw", 2]]
    assert [[job["job"], job["machine"], job["setup"]] for job in result["jobs"]] == expected
    assert frame[["job", "machine", "setup"]].to_numpy().tolist() == expected
    keys = "late_jobs", "worst_tardiness", "total_setup", "due_date_order_objective", "file_order_objective"
    assert [result[key] for key in keys] == [2, 2, 2, 1, 3]


@pytest.mark.parametrize(("flag", "shown"), [("", "03-05 24:00"), ("--due-time 00:00", "03-05 00:00")])
def test_a_due_date_shows_as_the_day_that_the_file_gave(solve, flag, shown):
    Path("jobs.csv").write_text("job,p (h),due\nA,1,2027-03-05\n")
    assert shown in solve(f"jobs.csv --start 2027-03-01T08:00 {flag} --gantt plan.html")
    assert f"Fri 2027-{shown}" in Path("plan.html").read_text()


@pytest.mark.parametrize("due", ["2027-03-05 00:00", "2027-03-05 24:00"])
def test_a_due_date_at_midnight_shows_as_it_was_typed(solve, due):
    Path("jobs.csv").write_text(f"job,p (h),due\nA,1,{due}\nB,1,2027-03-04 12:00\n")
    assert due in solve("jobs.csv --start 2027-03-01T08:00 --due-time 00:00")


@pytest.mark.parametrize(
    ("due", "flags", "is_said"),
    [
        ("due\nA,1,2027-03-05", "--start 2027-03-01", True),
        ("due (days)\nA,1,2", "", True),
        ("due (days)\nA,1,2", "--start 2027-03-01 --hours 'Mon-Fri 8am-4pm'", False),
        ("due (h)\nA,1,2", "", False),
    ],
)
def test_the_verdict_says_when_it_assumed_work_round_the_clock(solve, due, flags, is_said):
    Path("jobs.csv").write_text(f"job,p (h),{due}\n")
    assert ("no setups, round the clock\n" in solve(f"jobs.csv {flags}")) == is_said
    result = json.loads(solve(f"jobs.csv {flags} --json"))
    assert result["assumed"].endswith("round the clock") == is_said
    assert 'processing times from column "p (h)"' in result["notes"][0]


def test_a_guarantee_is_shown_only_if_it_says_something():
    assert guarantee(150, 100) == "at most 50% above the optimum"
    assert guarantee(7600, 100) == guarantee(5, 0) == "not proven optimal"


def test_thousands_of_minutes_are_shown_as_hours_or_days():
    plan = planned(listed([600, 900, 90_000], [0, 0, 91_499], unit="minutes"))
    assert summary([plan]).figures[0] == "Late jobs: 3 of 3, by 35.1 hours in all and 25 at worst"
    (late_by,) = (column for column in lists_of([plan]).late.columns if column.title == "Late by (h)")
    assert late_by.values == [10, 25, 0.1]
    assert lateness_labels([90_000, 720], "minutes") == ["+62.5 days", "+0.5 days"]
    assert lateness_labels([90_000], "working minutes") == ["+1500 h"]


def test_a_saving_is_not_rounded_to_all_while_some_remains():
    plan = explain(horda.solve([10**5, 1, 1], [0, 200, 0], weights=[0, 1, 1]))
    assert summary([plan]).figures[-1].endswith("(over 99.9%)")


def test_a_machines_list_says_when_each_setup_starts():
    first = lists_of([small_shop()]).machines[0]
    assert (first.columns[0].title, [first.columns[0].values[job] for job in first.jobs]) == (
        "Setup from",
        [None, 4],
    )
