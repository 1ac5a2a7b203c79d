"""The reader's options, as flags of both commands."""

from typing import Any

import click

from horda._cli.flags import Flag, gathering, option
from horda._joblists.declaring import Option
from horda._joblists.options import OPTIONS, ReadOptions, flag_of
from horda._output.terminal import warn


def _flag(name: str, declared: Option) -> Flag:
    text = declared.help
    if declared.kind is bool:
        return click.option(flag_of(name), name, is_flag=True, help=text)
    if declared.choices:
        text += f" One of: {' '.join(declared.choices)}"
    if declared.kind == list[str]:
        return option(flag_of(name), declared.metavar, f"{text} May be repeated.", name, multiple=True)
    return option(flag_of(name), declared.metavar, text, name, type=declared.kind)


def _load_settings(context: click.Context, _: click.Parameter, path: str | None) -> None:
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


_SETTINGS = option(
    "--settings",
    "FILE",
    "A TOML file of any flags, by their names without the dashes. Flags override it.",
    is_eager=True,
    callback=_load_settings,
)

_FLAGS = {"settings": _SETTINGS} | {name: _flag(name, declared) for name, declared in OPTIONS.items()}

with_reader_flags = gathering("reading", _options, _FLAGS)
"""Gives a command the reader's flags, gathered in its parameter `reading`."""
