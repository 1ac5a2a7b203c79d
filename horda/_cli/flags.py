"""Giving several commands one group of flags, and reading a flag's amount of memory."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any

from horda._base.errors import UsageError

Command = Callable[..., None]

_SIZE = re.compile(r"(\d+\.?\d*|\.\d+) ?([KMGT])(I?)B?", re.IGNORECASE)


def flag(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    """A parameter for Typer, whose ``annotation`` describes the option."""
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def gathering(
    parameter: str, make: Callable[..., Any], flags: Sequence[inspect.Parameter]
) -> Callable[[Command], Command]:
    """A decorator that adds ``flags`` to a command, which gets ``make`` of their values as ``parameter``."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            gathered = make(**{each.name: arguments.pop(each.name) for each in flags})
            command(**arguments, **{parameter: gathered})

        own = inspect.signature(command, eval_str=True).parameters.values()
        parameters = [*(each for each in own if each.name != parameter), *flags]
        wrapper.__dict__["__signature__"] = inspect.Signature(parameters)
        wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
        return wrapper

    return decorate


def parse_size(text: str) -> int:
    """Return the bytes in a size such as 500MB or 4GiB."""
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise UsageError(f"{text!r} is not an amount of memory such as 500MB or 4GB")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** ("KMGT".index(match[2].upper()) + 1))
