"""A written plan is run minute by minute on a wall clock, by code that shares nothing with the timetable."""

import csv
import json
from datetime import datetime, timedelta
from itertools import permutations
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

MINUTE, FRIDAY = timedelta(minutes=1), datetime(2027, 3, 5)
TYPES = ["oak", "ash", "elm"]
HOURS = {
    "": lambda at: True,
    "--hours 'Mon-Fri 08:00-10:00,11:00-12:00'": lambda at: at.weekday() < 5 and at.hour in (8, 9, 11),
    "--hours 'Mon-Sun 22:00-02:00' --closed 2027-03-06": lambda at: at.day != 6 and at.hour in (22, 23, 0, 1),
}


def moments(first_hour, last_hour):
    return st.integers(6 * first_hour, 6 * last_hour).map(lambda steps: FRIDAY + 10 * steps * MINUTE)


@st.composite
def shops(draw):
    names = list("ABC"[: draw(st.integers(1, 3))])
    job = {
        "minutes": st.integers(1, 150),
        "due": moments(1, 23),
        "release": st.none() | moments(1, 23),
        "type": st.sampled_from(TYPES),
        "weight": st.integers(1, 4),
        "machines": st.lists(st.sampled_from(names), min_size=1, unique=True),
    }
    listed = draw(st.lists(st.fixed_dictionaries(job), min_size=2, max_size=7))
    jobs = {f"J{number}": job for number, job in enumerate(listed)}
    pinned = draw(st.lists(st.sampled_from(list(jobs)), max_size=3, unique=True))
    machines = {
        name: {
            "free-from": draw(st.none() | moments(10, 23)),
            "set-up-for": draw(st.none() | st.sampled_from(TYPES)),
            "pin": [job for job in pinned if jobs[job]["machines"][0] == name],
        }
        for name in names
    }
    changeovers = {pair: draw(st.integers(0, 45)) for pair in permutations(TYPES, 2)}
    return jobs, machines, changeovers


def save(jobs, changeovers):
    lines = ["Job,Duration (min),Due,Release,Wood,Weight,Machine"]
    for name, job in jobs.items():
        cells = [job[key] or "" for key in ("minutes", "due", "release", "type", "weight")]
        lines.append(",".join(map(str, [name, *cells, "/".join(job["machines"])])))
    Path("jobs.csv").write_text("\n".join(lines))
    pairs = "".join(f"{before},{after},{minutes}\n" for (before, after), minutes in changeovers.items())
    Path("changeovers.csv").write_text("From,To,Time (min)\n" + pairs)


def flags_for(machines):
    flags = [f"--machines {','.join(machines)}"]
    for name, state in machines.items():
        state = {**state, "pin": ",".join(state["pin"])}
        flags += [f"--{flag} '{name}={value}'" for flag, value in state.items() if value]
    return " ".join(flags)


def written(path):
    if path.suffix == ".xlsx":
        header, *rows = openpyxl.load_workbook(path)["Schedule"].values
        return [dict(zip(header, row, strict=True)) for row in rows]
    if path.suffix == ".parquet":
        return pq.read_table(path).to_pylist()
    text = path.read_text()
    return list(csv.DictReader(text.splitlines())) if path.suffix == ".csv" else json.loads(text)["jobs"]


def replay(rows, jobs, machine, changeovers, start, is_open):
    """Check one machine's rows, and return what its late jobs cost."""
    now, kind, cost = max(start, machine["free-from"] or start), machine["set-up-for"], 0

    def after(at, minutes):
        while minutes:
            at, minutes = at + MINUTE, minutes - is_open(at)
        return at

    for row in rows:
        job = jobs[row["job"]]
        setup = changeovers.get((kind, job["type"]), 0)
        now = after(now, setup)
        while not is_open(now) or now < (job["release"] or start):
            now += MINUTE
        began, now, kind = now, after(now, job["minutes"]), job["type"]
        late = sum(is_open(job["due"] + step * MINUTE) for step in range((now - job["due"]) // MINUTE))
        stated = [datetime.fromisoformat(str(row[f"calendar_{key}"])) for key in ("start", "finish", "due")]
        assert (stated, float(row["setup"]), float(row["tardiness"])) == (
            [began, now, job["due"]],
            setup,
            late,
        )
        cost += late * job["weight"]
    return cost


@settings(max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    shop=shops(),
    start=moments(7, 10),
    hours=st.sampled_from(list(HOURS)),
    method=st.sampled_from(["auto", "edd", "atcs"]),
    out=st.sampled_from(["plan.csv", "plan.xlsx", "plan.json", "plan.jsonl", "plan.parquet"]),
)
def test_a_written_plan_runs_as_it_says_and_costs_the_stated_total(solve, shop, start, hours, method, out):
    jobs, machines, changeovers = shop
    save(jobs, changeovers)
    flags = f"--weighted --type-column Wood --changeovers changeovers.csv {hours} {flags_for(machines)}"
    result = json.loads(solve(f"jobs.csv --start '{start}' {flags} --method {method} --json --out {out}"))
    rows, cost = written(Path(out)), 0
    assert sorted(row["job"] for row in rows) == sorted(jobs)
    for name, machine in machines.items():
        own = [row for row in rows if row["machine"] == name]
        assert [row["job"] for row in own[: len(machine["pin"])]] == machine["pin"]
        assert all(name in jobs[row["job"]]["machines"] for row in own)
        cost += replay(own, jobs, machine, changeovers, start, HOURS[hours])
    assert cost == result["objective"]
