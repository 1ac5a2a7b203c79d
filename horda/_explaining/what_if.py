"""What a change has done: compares two plans by the clock, so that overtime shows its gain."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from horda._explaining.gauge import Gauge
from horda._model.joblist import Delivery

_DIGITS = 9  # Differences of fractions leave noise beyond these.


class JobChange(NamedTuple):
    """A job that is late in either plan, by another amount. A finish is a moment if there is a calendar."""

    job: Any
    finish_before: Any
    finish: Any
    tardiness_before: float
    tardiness: float

    @property
    def change(self) -> str:
        if not self.tardiness or not self.tardiness_before:
            return "now late" if self.tardiness else "now on time"
        return "later" if self.tardiness > self.tardiness_before else "less late"


class WhatIf(NamedTuple):
    """Of the jobs that have a due date in both plans. The totals have no weights."""

    tardiness_before: float
    tardiness: float
    jobs: list[JobChange]
    """Those that became late or punctual come first, and then the largest changes."""


def compared(outcomes: Iterable[tuple[Any, Delivery, Delivery]], gauge: Gauge) -> WhatIf:
    """From each job's name with its outcome before and now."""

    def tardiness(outcome: Delivery) -> float:
        return round(max(gauge.between(outcome.due, outcome.finish), 0), _DIGITS)

    jobs = [
        JobChange(job, old.finish, new.finish, tardiness(old), tardiness(new)) for job, old, new in outcomes
    ]
    changed = [job for job in jobs if job.tardiness != job.tardiness_before]
    changed.sort(
        key=lambda job: (
            bool(job.tardiness and job.tardiness_before),
            -abs(job.tardiness - job.tardiness_before),
        )
    )
    before, now = sum(job.tardiness_before for job in jobs), sum(job.tardiness for job in jobs)
    return WhatIf(round(before, _DIGITS), round(now, _DIGITS), changed)
