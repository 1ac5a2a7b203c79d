"""Order jobs on one machine so that their total tardiness is least."""

from horda._generator import generate
from horda._instance import Instance
from horda._joblists.reader import JobList, read, read_all
from horda._learned.model import Model
from horda._schedule import Schedule
from horda._solve import solve

__all__ = ["Instance", "JobList", "Model", "Schedule", "generate", "read", "read_all", "solve"]
