"""The reader's options, as flags of both commands."""

import inspect
from typing import Annotated, Any

import typer

from horda._cli.flags import flag, gathering
from horda._joblists.options import OPTIONS, Option, ReadOptions, flag_of
from horda._output.terminal import warn


def _flag(name: str, option: Option) -> inspect.Parameter:
    text = option.help
    if option.choices:
        text += f" One of: {' '.join(option.choices)}"
    if option.kind == list[str]:
        text += " May be repeated."
    declared = typer.Option(flag_of(name), metavar=option.metavar, help=text)
    if option.kind is bool:
        return flag(name, Annotated[bool, declared], False)
    return flag(name, Annotated[option.kind | None, declared])


def _load_settings(context: typer.Context, path: str | None) -> None:
    """Make a file's settings the defaults of the flags, so that any flag overrides them."""
    if path is None:
        return
    from horda._joblists.settings import SOLVING, read_settings

    settings, own = read_settings(path), {each.name for each in context.command.params}
    # The other commands have an --out and a --seed that mean something else.
    if context.command.name == "init":
        settings = {key: value for key, value in settings.items() if key in OPTIONS}
    elif "as_json" not in own:
        taken = OPTIONS.keys() | (SOLVING if context.command.name == "solve" else set())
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

_FLAGS = [flag("settings", Annotated[str | None, _SETTINGS]), *map(_flag, OPTIONS, OPTIONS.values())]

with_reader_flags = gathering("reading", _options, _FLAGS)
"""Gives a Typer command the reader's flags, gathered in its parameter `reading`."""
