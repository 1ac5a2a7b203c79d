"""The names of the package `horda`."""

import horda.learning as learning
import horda.methods as methods
from horda._api.precompile import precompile
from horda._api.promise import Promise, promise
from horda._api.read import read, read_all
from horda._api.schedule import Schedule
from horda._api.solve import lower_bound, solve
from horda._base.errors import UsageError
from horda._base.version import __version__
from horda._learning.design import Design
from horda._learning.model import Model
from horda._model.instance import Instance
from horda._model.joblist import JobList
from horda._model.machines import Machine
from horda._problems import catalogue
from horda._problems.generator import generate
from horda._solving.own import Budget

FAMILIES = tuple(name for name, family in catalogue.FAMILIES.items() if not family.features)
"""The names that `horda.generate` takes as ``family`` for one machine, with all jobs ready and no setups."""

WEIGHTED_FAMILIES = tuple(catalogue.WEIGHTED.families)
"""Those that it takes for such lists with weights of their own."""

SHOP_FAMILIES = tuple(catalogue.SHOP.families)
"""Those that it takes for shops of one stage."""

FACTORY_FAMILIES = tuple(catalogue.FACTORY.families)
"""Those that it takes for factories with routings, calendars or tools."""

__all__ = [
    "FACTORY_FAMILIES",
    "FAMILIES",
    "SHOP_FAMILIES",
    "WEIGHTED_FAMILIES",
    "Budget",
    "Design",
    "Instance",
    "JobList",
    "Machine",
    "Model",
    "Promise",
    "Schedule",
    "UsageError",
    "__version__",
    "generate",
    "learning",
    "lower_bound",
    "methods",
    "precompile",
    "promise",
    "read",
    "read_all",
    "solve",
]
