"""What is known of a method before it runs, for programs that plan many solves."""

from horda._learning.design import Decomposition
from horda._model.jobs import PLAIN, WEIGHTS
from horda._problems.catalogue import problem_for
from horda._solving.spec import NAMES, MethodSpec, parse_method

__all__ = ["NAMES", "Decomposition", "MethodSpec", "exact_memory", "parse_method"]


def exact_memory(n: int, *, weighted: bool = False) -> int:
    """Bytes to plan for an exact solve of n jobs, fitted to uniform ones of the hardest class.

    Other shapes can take more, and so can weighted jobs whose times go far beyond 100.
    """
    return problem_for(WEIGHTS if weighted else PLAIN).exact_memory(n)
