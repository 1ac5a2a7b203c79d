"""Order jobs on one machine so that their total tardiness is least."""

from horda import learning, methods
from horda._errors import UsageError
from horda._generator import generate
from horda._instance import Instance
from horda._joblists.joblist import JobList
from horda._joblists.reader import read, read_all
from horda._precompile import precompile
from horda._schedule import Schedule
from horda._shared.families import FAMILIES
from horda._solve import lower_bound, solve
from horda._tardiness.learned.design import Design
from horda._tardiness.learned.model import Model
from horda._version import __version__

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
