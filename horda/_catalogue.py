"""Every problem that Horda solves, and which of them an instance is."""

from horda._instance import Instance
from horda._problem import Problem
from horda._tardiness.methods import TARDINESS

PROBLEMS = (TARDINESS,)


def problem_of(instance: Instance) -> Problem:
    return next(problem for problem in PROBLEMS if set(problem.columns) == set(instance._columns))
