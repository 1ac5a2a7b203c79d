"""Runs kernels on a tiny instance, so that compiling and loading them is over before a clock starts."""

import functools

import numpy as np

from horda._learned.design import Design
from horda._learned.features import encode
from horda._learned.harvest import label_jobs
from horda._learned.model import untrained
from horda._learned.regressor import estimate
from horda._solvers.baseline import baseline_order
from horda._solvers.incumbent import Incumbent
from horda._solvers.limits import Limits
from horda._solvers.methods import METHODS, Options
from horda._solvers.polish import polish

_DESIGN = Design("lstm", 1, "rich", "correction")


def _jobs() -> Incumbent:
    """Jobs that leave HORDA a choice and cannot all be on time, so that every kernel is reached."""
    return Incumbent(np.array([9, 7, 3, 8, 2, 6, 4, 5]), np.array([10, 16, 17, 18, 19, 20, 21, 22]))


@functools.cache
def rehearse(method: str, polished: bool) -> None:
    best = _jobs()
    METHODS[method].run(best, Limits(), Options(untrained(_DESIGN), "edd", 1))
    best.offer(baseline_order(best.p, best.d))
    if polished:
        polish(best, Limits())


def rehearse_all() -> None:
    for method in METHODS:
        rehearse(method, True)
    jobs = _jobs()
    list(label_jobs(jobs, "subproblems", "edd", 1, 0))
    encode(_DESIGN, np.array([0, len(jobs.p)]), jobs.p, jobs.d)
    estimate(_DESIGN, untrained(_DESIGN).weights, jobs.p, jobs.d)
