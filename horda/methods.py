"""What is known of a method before it runs, for programs that plan many solves."""

from dataclasses import dataclass

from horda._base.errors import UsageError
from horda._problems.catalogue import PROBLEMS as _PROBLEMS
from horda._problems.tardiness.decomposition import Decomposition

__all__ = ["NAMES", "Decomposition", "MethodSpec", "exact_memory", "parse_method"]

NAMES = tuple(dict.fromkeys(name for problem in _PROBLEMS for name in problem.methods))
"""The names that `horda.solve` takes as ``method``."""


@dataclass(frozen=True, kw_only=True)
class MethodSpec:
    """A method as it was asked for. Get one from `parse_method`.

    Attributes
    ----------
    name, polish, time_limit
        The parts of ``NAME+polish@SECONDS``.
    proves
        Whether its order is proven optimal when no limit is reached.
    uses_model, uses_decomposition
        Whether those arguments of `horda.solve` make a difference to it, on jobs without weights.
    takes_weights
        Whether it can order jobs with unequal weights.
    """

    name: str
    polish: bool
    time_limit: float | None
    proves: bool
    uses_model: bool
    uses_decomposition: bool
    takes_weights: bool


def exact_memory(n: int, *, weighted: bool = False) -> int:
    """Bytes to plan for an exact solve of n jobs, fitted to uniform ones of the hardest class.

    Other shapes can take more, and so can weighted jobs whose times go far beyond 100.
    """
    return 50 * 10**6 + (1500 * n**2 if weighted else min(n**3 // 32, 200 * 10**6 + n**3 // 3000))


def parse_method(text: str) -> MethodSpec:
    """Read ``NAME``, with ``+polish`` for local search and ``@SECONDS`` for a time limit in either order.

    Examples
    --------
    >>> spec = parse_method("horda+polish@10")
    >>> spec.name, spec.polish, spec.time_limit, spec.proves
    ('horda', True, 10.0, False)
    """
    name, at, seconds = text.strip().replace("+polish", "", 1).partition("@")
    if name not in NAMES:
        raise UsageError(f"Unknown method {name!r}. Choose from {', '.join(NAMES)}.")
    try:
        time_limit = float(seconds) if at else None
        if time_limit is not None and not time_limit >= 0:
            raise ValueError
    except ValueError:
        raise UsageError(f"In the method {text!r}, '@' must be followed by a number of seconds.") from None
    problems = [problem for problem in _PROBLEMS if name in problem.methods]
    method = problems[0].methods[name]
    return MethodSpec(
        name=name,
        polish="+polish" in text,
        time_limit=time_limit,
        proves=method.proves,
        uses_model=method.uses_model,
        uses_decomposition=method.uses_decomposition,
        takes_weights=any("weights" in problem.columns for problem in problems),
    )
