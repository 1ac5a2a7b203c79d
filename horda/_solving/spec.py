"""Reading a method as it is typed: ``NAME+passes=N+polish@SECONDS``."""

import numbers
import re
from dataclasses import dataclass
from functools import lru_cache

from horda._base.errors import UsageError, require_choice
from horda._model.jobs import WEIGHTS
from horda._problems.catalogue import PEERS, PROBLEMS

NAMES = tuple(dict.fromkeys(name for problem in PROBLEMS for name in problem.methods))
"""The names that `horda.solve` takes as ``method``, apart from other solvers such as ``cp-sat``."""
_PEER_NAMES = tuple(name for peer in PEERS for name in peer.methods)

_PASSES = re.compile(r"\+passes=(\d{1,9})")


@dataclass(frozen=True, kw_only=True)
class MethodSpec:
    """A method as it was asked for. Get one from `parse_method`.

    Attributes
    ----------
    name, passes, polish, time_limit
        The parts of ``NAME+passes=N+polish@SECONDS``.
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
    passes: int | None = None


@lru_cache
def parse_method(text: str) -> MethodSpec:
    """Read ``NAME``, with ``+polish`` for local search and ``@SECONDS`` for a time limit in either order.

    ``horda+passes=8`` sets that method's number of passes.

    Examples
    --------
    >>> spec = parse_method("horda+polish@10")
    >>> spec.name, spec.polish, spec.time_limit, spec.proves
    ('horda', True, 10.0, False)
    """
    name, polish, time_limit = split_method(text)
    require_choice("method", name, (*NAMES, *_PEER_NAMES))
    passes = int(found[1]) if (found := _PASSES.search(text)) else None
    require_passes_fit(passes, name)
    problems = [problem for problem in (*PROBLEMS, *PEERS) if name in problem.methods]
    method = problems[0].methods[name]
    return MethodSpec(
        name=name,
        polish=polish,
        time_limit=time_limit,
        passes=passes,
        proves=method.proves,
        uses_model=method.uses_model,
        uses_decomposition=method.uses_decomposition,
        takes_weights=any(problem.features >= WEIGHTS for problem in problems),
    )


def require_passes_fit(passes: object, method: str | None) -> None:
    if passes is not None and not (isinstance(passes, numbers.Integral) and int(passes) >= 1):
        raise UsageError(f"passes must be a whole number of at least 1, not {passes!r}.")
    if passes is not None and method != "horda":
        raise UsageError("Only the method horda has passes.")


def split_method(text: str) -> tuple[str, bool, float | None]:
    """The name, whoever's method it is, whether local search follows, and the time limit."""
    name, at, seconds = _PASSES.sub("", text, 1).strip().replace("+polish", "", 1).partition("@")
    try:
        time_limit = float(seconds) if at else None
        if time_limit is not None and not time_limit >= 0:
            raise ValueError
    except ValueError:
        raise UsageError(f"In the method {text!r}, '@' must be followed by a number of seconds.") from None
    return name, "+polish" in text, time_limit
