"""A factory's written plan is run minute by minute on the calendar, by code of its own."""

import csv
import json
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from test_replay import written

MINUTE, BERLIN = timedelta(minutes=1), ZoneInfo("Europe/Berlin")
SATURDAY = datetime(2027, 3, 27)  # Summer time begins in the following night.
HOURS = {
    "24/7": lambda at: True,
    "Mon-Sun 22:00-06:00": lambda at: at.hour >= 22 or at.hour < 6,
    "Mon-Sat 08:00-11:30,12:00-18:00": lambda at: (
        at.weekday() < 6 and 8 <= at.hour < 18 and (at.hour, at.minute // 30) != (11, 1)
    ),
    "Sat-Sun 01:00-20:00; Mon 06:00-14:00": lambda at: (
        1 <= at.hour < 20 if at.weekday() > 4 else at.weekday() == 0 and 6 <= at.hour < 14
    ),
}
COPIES = {"jig": 1, "die": 2}


class Plant:
    """Its moments are on the wall clock, and none falls in the hour that is skipped."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.zone = draw.choice([BERLIN, None])
        self.start = self.moment(6, 12)
        self.hours = {name: draw.choice(list(HOURS)) for name in ("A1", "A2", "B1")}
        self.down, self.overtime = (
            [(draw.choice(list(self.hours)), *self.period()) for _ in range(draw.randrange(3))] for _ in "do"
        )
        self.orders, self.steps = {}, {}
        for job in [f"J{number}" for number in range(draw.randint(2, 5))]:
            after = draw.choice([None, None, *self.orders])
            self.orders[job] = {
                "due": self.moment(8, 40),
                "release": draw.choice([None, self.moment(8, 23)]),
                "weight": draw.randint(1, 3),
                "after": after,
                "qty": draw.randint(1, 5),
            }
            for step in range(10, 10 * draw.randint(1, 3) + 1, 10):
                self.steps[job, str(step)] = {
                    "where": draw.choice(["A", "A1", "B"]),
                    "each": draw.randint(1, 50),
                    "setup": draw.choice([0, 15, 40]),
                    "wait": draw.choice([0, 0, 95]),
                    "tool": draw.choice([None, *COPIES]),
                }

    def moment(self, first_hour, last_hour):
        found = SATURDAY + 10 * self.draw.randint(6 * first_hour, 6 * last_hour) * MINUTE
        return found + 60 * MINUTE if found.hour == 2 else found

    def period(self):
        return self.moment(6, 24), self.moment(25, 36)

    def save(self):
        tables = {
            "orders": [
                ["Order", "Due", "Release", "Weight", "After", "Qty"],
                *([job, *order.values()] for job, order in self.orders.items()),
            ],
            "routings": [
                [
                    "Order",
                    "Step",
                    "Work centre",
                    "Time per piece (min)",
                    "Setup (min)",
                    "Wait after (min)",
                    "Tool",
                ],
                *([*key, *step.values()] for key, step in self.steps.items()),
            ],
            "machines": [
                ["Machine", "Work centre", "Hours"],
                *([name, name[0], hours] for name, hours in self.hours.items()),
            ],
            "down": [["Machine", "Start", "End"], *self.down],
            "tools": [["Tool", "Count"], *COPIES.items()],
        }
        for name, rows in tables.items():
            with Path(f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
        flags = "orders.csv --routings routings.csv --machines machines.csv --down down.csv"
        flags += " --tool-copies tools.csv --due-time 00:00"
        flags += f" --tool-column Tool --start '{self.start}'" + " --time-zone Europe/Berlin" * bool(
            self.zone
        )
        return flags + "".join(f" --overtime '{name}={start}..{end}'" for name, start, end in self.overtime)

    def real(self, moment):
        moment = datetime.fromisoformat(str(moment))
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone or UTC)).astimezone(UTC)

    def is_open(self, machine, now):
        wall = now.astimezone(self.zone or UTC).replace(tzinfo=None)

        def within(periods):
            return any(name == machine and start <= wall < end for name, start, end in periods)

        return (HOURS[self.hours[machine]](wall) or within(self.overtime)) and not within(self.down)

    def work(self, machine, now, minutes):
        while minutes:
            now, minutes = now + MINUTE, minutes - self.is_open(machine, now)
        return now

    def replay(self, rows):
        """Check each row's times, and return the cost."""
        start = self.real(self.start)
        free, copies = (
            dict.fromkeys(self.hours, start),
            {tool: [start] * count for tool, count in COPIES.items()},
        )
        passed_on, cost = {}, 0
        for row in rows:
            job, machine = row["job"], row["machine"]
            order, step = self.orders[job], self.steps[job, row["step"]]
            assert machine.startswith(step["where"]) and (row["tool"] or None) == step["tool"]
            own = copies.get(step["tool"], [start])
            own.sort()
            now = self.work(machine, max(free[machine], own[0]), step["setup"])
            before = (job, str(int(row["step"]) - 10))
            if row["step"] == "10":
                before = order["after"] and max(key for key in self.steps if key[0] == order["after"])
            ready = max(passed_on[before] if before else start, self.real(order["release"] or self.start))
            while now < ready or not self.is_open(machine, now):
                now += MINUTE
            finish = free[machine] = own[0] = self.work(machine, now, step["each"] * order["qty"])
            passed_on[job, row["step"]] = finish + step["wait"] * MINUTE
            assert [self.real(row[f"calendar_{key}"]) for key in ("start", "finish")] == [now, finish]
            if (job, str(int(row["step"]) + 10)) not in self.steps:
                cost += order["weight"] * max((finish - self.real(order["due"])) / MINUTE, 0)
        assert len(passed_on) == len(rows) == len(self.steps)
        return cost


@pytest.mark.parametrize("seed", range(60))
def test_a_written_plan_runs_as_it_says_and_costs_the_stated_total(solve, seed):
    plant = Plant(seed)
    out, method = f"plan.{('csv', 'xlsx', 'json', 'parquet')[seed % 4]}", ("auto", "edd", "atcs")[seed % 3]
    flags = f"{plant.save()} --method {method} --json --out {out}"
    result = json.loads(solve(flags))
    assert plant.replay(written(Path(out))) == result["objective"]
    for late in result["why_late"]:
        last = [row for row in result["jobs"] if row["job"] == late["job"]][-1]
        in_the_shop = (plant.real(last["calendar_finish"]) - plant.real(plant.start)) / MINUTE
        assert sum(cause["time"] for cause in late["causes"]) == late["time_in_shop"] == in_the_shop

    plant.down.append(("A1", *plant.period()))
    result = json.loads(solve(f"{plant.save()} --method {method} --json --previous {out} --out {out}"))
    assert plant.replay(written(Path(out))) == result["objective"] <= result["since_previous"]["cost_before"]
    assert result["since_previous"]["known"] == len(plant.steps)
