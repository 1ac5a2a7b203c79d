"""Order jobs on one machine so that their total tardiness is least."""

from horda import learning, methods
from horda._base.errors import UsageError
from horda._base.version import __version__
from horda._joblists.reader import read, read_all
from horda._learning.design import Design
from horda._learning.model import Model
from horda._model.instance import Instance
from horda._model.joblist import JobList
from horda._model.schedule import Schedule
from horda._problems import catalogue as _catalogue
from horda._problems.generator import generate
from horda._solving.precompile import precompile
from horda._solving.solve import lower_bound, solve

FAMILIES = tuple(_catalogue.FAMILIES)
"""The names that `horda.generate` takes as ``family``."""

__all__ = [
    "FAMILIES",
    "Design",
    "Instance",
    "JobList",
    "Model",
    "Schedule",
    "UsageError",
    "__version__",
    "generate",
    "learning",
    "lower_bound",
    "methods",
    "precompile",
    "read",
    "read_all",
    "solve",
]
