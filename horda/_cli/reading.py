"""The reader's options, as flags of both commands."""

import inspect
from typing import Annotated, Any

import typer

from horda._cli.flags import flag, gathering
from horda._joblists.layout.roles import Role
from horda._joblists.options import FORMATS, ReadOptions


def _flag(key: str, metavar: str, text: str, kind: Any = str, name: str = "") -> inspect.Parameter:
    option = typer.Option(name or f"--{key.replace('_', '-')}", metavar=metavar, help=text)
    return flag(key, Annotated[kind | None, option], False if kind is bool else None)


def _repeated(key: str, metavar: str, text: str, name: str = "") -> inspect.Parameter:
    return _flag(key, metavar, f"{text} May be repeated.", list[str], name)


_FLAGS = (
    _flag("format", "FORMAT", f"One of {', '.join(FORMATS)}. Found from the file, except wt (OR-Library)."),
    _flag("sheet", "SHEET", "The sheet of a workbook, by name or by number from 1."),
    *(_flag(role.option, "COLUMN", role.value.help) for role in Role if role.value.help),
    _flag("weighted", "", "Count each job's tardiness times its weight or penalty.", bool),
    _repeated("ignore_columns", "COLUMN", "A column to leave out, such as release dates.", "--ignore-column"),
    _flag("start", "WHEN", "When the machine starts, for calendar due dates: 2027-03-01T06:00."),
    _flag("due_time", "HH:MM", "When a due date without a time falls, up to 24:00. Default 00:00."),
    _flag("unit", "UNIT", "The unit of times whose header gives none: s, min, h, days or weeks."),
    _flag("decimal", "MARK", "The decimal mark, point or comma, for numbers such as 1,250."),
    _flag("date_order", "ORDER", "dmy, mdy or ymd, for dates such as 03/04/2027."),
    _flag("encoding", "NAME", "The encoding of a text file, such as cp1250."),
    _flag("separator", "CHAR", "The character between cells, or tab or space."),
    _flag("jobs_per_list", "N", "The number of jobs in each instance of a wt file.", int),
    _flag("by", "COLUMN", "Solve the jobs of each machine or person in this column as a list of their own."),
    _repeated("hours", "HOURS", 'When the machine works: "Mon-Fri 08:00-12:00,13:00-17:00". Needs --start.'),
    _repeated("closed", "DATE", "A date without work, or a range: 2027-08-02..2027-08-13. Needs --hours."),
)

with_reader_flags = gathering("reading", ReadOptions, _FLAGS)
"""Gives a Typer command the reader's flags, gathered in its parameter `reading`."""
