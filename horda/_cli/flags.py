"""Declaring a flag, giving several commands one group of flags, and reading a flag's amount of memory."""

import functools
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from horda._base.errors import UsageError

Command = Callable[..., None]
Flag = Callable[[Command], Command]
"""A decorator that gives a command an option."""

PATH = click.Path(path_type=Path, readable=False)  # Whoever opens it names the fault better.

_SIZE = re.compile(r"(\d+\.?\d*|\.\d+) ?([KMGT])(I?)B?", re.IGNORECASE)


def option(name: str, metavar: str, text: str, parameter: str | None = None, **settings: Any) -> Flag:
    """One that takes a value, which goes to the ``parameter`` if that is not named after the flag."""
    names = [name] if parameter is None else [name, parameter]
    return click.option(*names, metavar=metavar, help=text, show_default=True, **settings)


def gathering(parameter: str, make: Callable[..., Any], flags: Mapping[str, Flag]) -> Flag:
    """A decorator that adds ``flags`` to a command, which gets ``make`` of their values as ``parameter``."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            gathered = make(**{name: arguments.pop(name) for name in flags})
            command(**arguments, **{parameter: gathered})

        flagged: Command = wrapper
        for flag in reversed(list(flags.values())):
            flagged = flag(flagged)
        return flagged

    return decorate


def parse_size(text: str) -> int:
    """Return the bytes in a size such as 500MB or 4GiB."""
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise UsageError(f"{text!r} is not an amount of memory such as 500MB or 4GB")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** ("KMGT".index(match[2].upper()) + 1))
