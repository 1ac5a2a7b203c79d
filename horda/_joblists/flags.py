"""The reader's options as command-line flags, declared once for both commands."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from horda._joblists.options import FORMATS, ReadOptions


def _flag(field: str, metavar: str, text: str, kind: Any = str, name: str = "") -> inspect.Parameter:
    option = typer.Option(name or f"--{field.replace('_', '-')}", metavar=metavar, help=text)
    return inspect.Parameter(
        field,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


_FLAGS = (
    _flag(
        "format",
        "FORMAT",
        f"One of {', '.join(FORMATS)}. Found from the content, except wt (OR-Library).",
    ),
    _flag("sheet", "SHEET", "The sheet of a workbook, by name or by number from 1."),
    _flag("name_column", "COLUMN", "The column of job names, by header or by number from 1."),
    _flag("processing_column", "COLUMN", "The column of processing times."),
    _flag("due_column", "COLUMN", "The column of due dates."),
    _flag(
        "ignore_columns",
        "COLUMN",
        "A column to leave out, such as release dates. May be repeated.",
        list[str],
        "--ignore-column",
    ),
    _flag("start", "WHEN", "When the machine starts, for calendar due dates: 2027-03-01T06:00."),
    _flag("due_time", "HH:MM", "When a due date without a time falls, up to 24:00. Default 00:00."),
    _flag("unit", "UNIT", "The unit of times whose header gives none: s, min, h, days or weeks."),
    _flag("decimal", "MARK", "The decimal mark, point or comma, for numbers such as 1,250."),
    _flag("date_order", "ORDER", "dmy, mdy or ymd, for dates such as 03/04/2027."),
    _flag("encoding", "NAME", "The encoding of a text file, such as cp1250."),
    _flag("separator", "CHAR", "The character between cells, or tab or space."),
    _flag("jobs_per_list", "N", "The number of jobs in each instance of a wt file.", int),
)


def with_reader_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a Typer command the reader's flags, gathered in its parameter `reading`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = ReadOptions(**{flag.name: arguments.pop(flag.name) for flag in _FLAGS})
        command(reading=reading, **arguments)

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [*(parameter for parameter in own if parameter.name != "reading"), *_FLAGS]
    wrapper.__dict__["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
