"""Every problem that Horda solves, and which of them an instance is."""

from horda._base.errors import UsageError
from horda._model.instance import Instance
from horda._problems.problem import Problem
from horda._problems.tardiness.methods import TARDINESS
from horda._problems.weighted.methods import WEIGHTED

PROBLEMS = (TARDINESS, WEIGHTED)
"""The more special ones come first."""


def problem_of(instance: Instance, method: str = "auto") -> Problem:
    """The first problem that has the method, and heeds all that tells the instance's jobs apart."""
    fitting = [problem for problem in PROBLEMS if set(instance._telling_columns) <= set(problem.columns)]
    for problem in fitting:
        if method in problem.methods:
            return problem
    extra = " and ".join(instance._telling_columns[2:])
    raise UsageError(f"The method {method} cannot use {extra}. Choose from {', '.join(fitting[0].methods)}.")
