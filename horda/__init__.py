"""Order jobs on one machine so that their total tardiness is least."""

from horda._generator import generate
from horda._instance import Instance
from horda._schedule import Schedule

__all__ = ["Instance", "Schedule", "generate"]
