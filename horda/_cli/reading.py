"""The reader's options, as flags of both commands."""

import inspect
from typing import Annotated, Any

import typer

from horda._cli.flags import flag, gathering
from horda._joblists.layout.roles import Role
from horda._joblists.options import FORMATS, ReadOptions
from horda._output.terminal import warn


def _flag(key: str, metavar: str, text: str, kind: Any = str, name: str = "") -> inspect.Parameter:
    option = typer.Option(name or f"--{key.replace('_', '-')}", metavar=metavar, help=text)
    return flag(key, Annotated[kind | None, option], False if kind is bool else None)


def _repeated(key: str, metavar: str, text: str, name: str = "") -> inspect.Parameter:
    return _flag(key, metavar, f"{text} May be repeated.", list[str], name)


def _load_settings(context: typer.Context, path: str | None) -> None:
    """Make a file's settings the defaults of the flags, so that any flag overrides them."""
    if path is None:
        return
    from horda._joblists.settings import READING, SOLVING, read_settings

    settings, own = read_settings(path), {each.name for each in context.command.params}
    # The batch commands have an --out and a --seed that mean something else.
    if "as_json" not in own:
        taken = READING | (SOLVING if context.command.name == "solve" else set())
        if others := [key.replace("_", "-") for key in settings if key not in taken]:
            warn(f"{path}: this command does not use {', '.join(others)}")
        settings = {key: value for key, value in settings.items() if key in taken}
    context.default_map = {"as_json" if key == "json" else key: value for key, value in settings.items()}


def _options(settings: None, **values: Any) -> ReadOptions:
    return ReadOptions(**values)


_SETTINGS = typer.Option(
    "--settings",
    metavar="FILE",
    help="A TOML file of any flags, by their names without the dashes. Flags override it.",
    is_eager=True,
    callback=_load_settings,
)

_FLAGS = (
    flag("settings", Annotated[str | None, _SETTINGS]),
    _flag("format", "FORMAT", f"One of {', '.join(FORMATS)}. Found from the file, except wt (OR-Library)."),
    _flag("sheet", "SHEET", "The sheet of a workbook, by name or by number from 1."),
    *(_flag(role.option, "COLUMN", role.value.help) for role in Role if role.value.help),
    _flag("weighted", "", "Count each job's tardiness times its weight or penalty.", bool),
    _repeated("weight_values", "V=W,V=W", "The weight of each word or rank: Rush=10,Normal=1."),
    _repeated("skip", "C=V,V", "Leave out the rows with these values: Status=Completed,Cancelled."),
    _flag("blank_due", "never", "A job with no due date is never late."),
    _flag("machines", "N|A,B", "How many machines there are, or their names."),
    _flag(
        "time_columns", "A,B", "A column of times for each machine. Blank means that it cannot run the job."
    ),
    _flag(
        "setups", "", "Count each job's own setup. With --type-column it is saved after the same type.", bool
    ),
    _flag("changeovers", "X", "One time for any change of type, or a file or a sheet with a table of them."),
    _repeated("free_from", "A=WHEN", "When a machine that is busy becomes free."),
    _repeated("set_up_for", "A=TYPE", "The type that a machine ran last."),
    _repeated("pin", "A=JOB,JOB", "The jobs that a machine must run first."),
    _flag(
        "previous", "PLAN", "A file that --out wrote. Start from it, and keep to it where nothing is gained."
    ),
    _repeated("ignore_columns", "COLUMN", "A column to leave out, such as release dates.", "--ignore-column"),
    _flag("start", "WHEN", "When the work starts, for calendar dates: 2027-03-01T06:00, or now."),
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

with_reader_flags = gathering("reading", _options, _FLAGS)
"""Gives a Typer command the reader's flags, gathered in its parameter `reading`."""
