"""What the batch system needs of the public classes, and users do not."""

import copy
from collections.abc import Mapping
from typing import Any

from horda._explaining.explained import explain
from horda._kernels.cache import holds_kernels
from horda._kernels.limits import Limits
from horda._learning.decisions import Score
from horda._learning.design import Design
from horda._learning.guide import Guide, Input, Leading, Output
from horda._learning.model import Model
from horda._model.instance import Instance
from horda._model.joblist import JobList
from horda._model.jobs import Features, Ticks
from horda._model.solution import Solution
from horda._problems.catalogue import problem_named
from horda._problems.tardiness.exact import curves


def ticks_of(instance: Instance) -> Ticks:
    """Its jobs in whole numbers."""
    return instance._ticks


def instance_of(jobs: Ticks) -> Instance:
    return Instance._from_ticks(jobs)


def features_of(instance: Instance) -> Features:
    return instance._features


def numbered(instance: Instance) -> JobList:
    """The same jobs, each with its index for a name."""
    return JobList._numbered(instance)


def labels_of(schedule: Solution) -> dict[str, list[Any]]:
    """Those of the columns job, step, machine and tool that its files would have."""
    return explain(schedule).labels


def implied_by(jobs: JobList) -> frozenset[str]:
    """What shaped the jobs although no option named it."""
    return jobs._implied


def stated_in(jobs: JobList) -> Mapping[str, Any]:
    """The list's own "name" and "optimum", if its file gives them."""
    return jobs._stated


def with_stated_optimum(jobs: JobList, optimum: float) -> JobList:
    jobs = copy.copy(jobs)
    jobs._stated = jobs._stated | {"optimum": optimum}
    return jobs


def guide_of(design: Design) -> Guide:
    return design._guide


def input_of(design: Design) -> Input:
    return design._input


def output_of(design: Design) -> Output:
    return design._output


def architecture_of(model: Model) -> str:
    """Its network in a few words."""
    return model._architecture


def score_of(model: Model) -> Score:
    """For a model that chooses."""
    return model._score()


def cost_of_pass(model: Model, instance: Instance) -> int:
    """In ticks, for the guide's pass alone: the instance is not first cut into simpler parts."""
    best = problem_named(model.design.problem).incumbent(instance._ticks)
    model._lead(best, Leading(model.design.decomposition), Limits())
    return best.cost


def is_solver_compiled() -> bool:
    """Whether the exact solver, which nearly all work needs, has been compiled for this processor."""
    return holds_kernels(curves.__name__)
