"""How a method or a network names a function. Reading such a name runs nothing."""

import re
from typing import NamedTuple

from horda import UsageError
from horda._for_batch import Features, problem_for, require_regressor_fits, split_method
from horda.methods import parse_method

_OWN = re.compile(r"(regressor=)?(.+\.py|\w+(?:\.\w+)*):([^\W\d]\w*)")


class Reference(NamedTuple):
    """``[regressor=]PLACE:FUNCTION``, where the place is a Python file or a module."""

    place: str
    function: str
    is_regressor: bool
    polish: bool
    time_limit: float | None


class Needs(NamedTuple):
    """Which settings make a difference to a method."""

    model: bool
    decomposition: bool
    seed: bool


def is_own(method: str) -> bool:
    return ":" in method or method.endswith(".py")


def parse_reference(method: str) -> Reference:
    place, _, rest = method.rpartition(":")  # A path may hold + and @ too.
    function, polish, time_limit = split_method(rest)
    if not (match := _OWN.fullmatch(f"{place}:{function}")) or "+passes" in rest:
        raise UsageError(
            f"{method!r} does not name a function; write it as mine.py:solve, package.module:solve or "
            "regressor=mine.py:estimate"
        )
    return Reference(match[2], match[3], bool(match[1]), polish, time_limit)


def parse_network(name: str) -> Reference:
    if not (match := _OWN.fullmatch(name)) or match[1]:
        raise UsageError(
            f"{name!r} does not name a function; write it as mine.py:build or package.module:build"
        )
    return Reference(match[2], match[3], is_regressor=False, polish=False, time_limit=None)


def names_function(text: str) -> bool:
    """Whether what may also be a path or a URI has the form ``PLACE:FUNCTION``."""
    return _OWN.fullmatch(text) is not None


def time_limit_of(method: str) -> float | None:
    """The ``@SECONDS`` of any method, ours or the user's."""
    return (parse_reference(method) if is_own(method) else parse_method(method)).time_limit


def searches_on(method: str) -> bool:
    """Whether a time limit is the method's budget, and no sign that it was cut short."""
    name, polish, _ = split_method(method.rpartition(":")[2])
    return polish or name in ("auto", "cp-sat") or (is_own(method) and not method.startswith("regressor="))


def needs_of(method: str, features: Features) -> Needs:
    """For any method, ours or the user's, on jobs with these features. Refuses one that cannot use them."""
    if is_own(method):
        if is_regressor := parse_reference(method).is_regressor:
            require_regressor_fits(features)
        return Needs(model=False, decomposition=is_regressor, seed=not is_regressor)
    name = parse_method(method).name
    ours = problem_for(features, name).methods[name]
    return Needs(ours.uses_model, ours.uses_decomposition, ours.uses_seed)
