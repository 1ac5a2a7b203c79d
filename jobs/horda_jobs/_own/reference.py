"""How a benchmark's methods name a function. Reading such a name runs nothing."""

import re
from typing import NamedTuple

from horda import UsageError
from horda.methods import MethodSpec, parse_method

_OWN = re.compile(r"(regressor=)?(.+\.py|\w+(?:\.\w+)*):([^\W\d]\w*)([+@].*)?")


class Reference(NamedTuple):
    """``[regressor=]PLACE:FUNCTION``, where the place is a Python file or a module."""

    place: str
    function: str
    is_regressor: bool
    spec: MethodSpec
    """That of the nearest method of ours, with the ``+polish`` and ``@SECONDS`` that were given."""


def is_own(method: str) -> bool:
    return ":" in method or method.endswith(".py")


def parse_reference(method: str) -> Reference:
    if not (match := _OWN.fullmatch(method)):
        raise UsageError(
            f"{method!r} does not name a function; write it as mine.py:solve, package.module:solve or "
            "regressor=mine.py:estimate"
        )
    spec = parse_method(("horda-mdd" if match[1] else "edd") + (match[4] or ""))
    return Reference(match[2], match[3], bool(match[1]), spec)


def spec_of(method: str) -> MethodSpec:
    """What is known of any method, ours or the user's, before it runs."""
    return parse_reference(method).spec if is_own(method) else parse_method(method)
