"""Plans whose every time is known, without a solver."""

import io

import horda
from horda._explaining.explained import ExplainedPlan


def planned(jobs, *sequences):
    """The plan with these sequences, or else with the jobs as they are listed."""
    return ExplainedPlan(jobs, horda.Schedule(jobs, list(sequences or [range(len(jobs))]), method="edd"))


def listed(processing, due, names=None, **shop):
    return horda.JobList(processing, due, names or [f"J{job}" for job in range(len(due))], **shop)


def read(text, **options):
    return horda.read(io.StringIO(text), **options)


def small_shop():
    """Saw runs J0 from 0 to 4, is set up until 6, and runs J1 from 9 to 12. Mill runs J2 from 3 to 8."""
    jobs = listed(
        [4, 3, 5],
        [9, 11, 6],
        release=[0, 9, 0],
        machines=["Saw", horda.Machine("Mill", free_from=3)],
        setup_types=["oak", "ash", "oak"],
        setups=2,
    )
    return planned(jobs, [0, 1], [2])
