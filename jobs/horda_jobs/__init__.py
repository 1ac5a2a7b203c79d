"""Horda's batch system on Ray: the steps of ``horda-jobs`` as functions that return DataFrames.

A step takes the root first, and its command's options as keywords. It uses the Ray that this process is
connected to, or else finds or starts one as the command does. Repeating a call does only what is missing.
"""

from horda_jobs._api import benchmark, compare, generate, query, sweep, train
from horda_jobs._runtime import UnfinishedJobError

__all__ = ["UnfinishedJobError", "benchmark", "compare", "generate", "query", "sweep", "train"]
