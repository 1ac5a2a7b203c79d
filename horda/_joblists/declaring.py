"""How an option of the reader is declared, and the forms that its value can take."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from typing import Any, NamedTuple

from horda._joblists.listing import GivenRows, as_rows, items_as_text, pairs_as_texts, several

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".json", ".jsonl", ".ndjson", ".parquet")
"""Those of the files that hold tables."""

Companion = str | GivenRows
"""A value, a path or a sheet, or else a table in memory."""


class Option(NamedTuple):
    """All that the commands and a settings file need to know of one option."""

    metavar: str
    help: str
    kind: Any = str
    """The type of its flag. One of `list[str]` may be repeated."""
    form: Callable[[Any], Any] | None = None
    """Turns a list, a mapping or a path into the one form that is kept and recorded."""
    choices: Sequence[str] = ()
    adds: bool = False
    """Whether an answer adds to the values that it has, instead of replacing them."""
    is_table: bool = False
    """Whether its values are `Companion`s."""


def option(metavar: str, text: str, **more: Any) -> Any:
    return field(default=None, metadata={"option": Option(metavar, text, **more)})


def column(text: str) -> Any:
    return option("COLUMN", f"The column of {text}.")


def switch(text: str) -> Any:
    return field(default=False, metadata={"option": Option("", text, bool)})


def repeated(metavar: str, text: str, *, adds: bool = False) -> Any:
    form = pairs_as_texts if "=" in metavar else several
    return field(default=(), metadata={"option": Option(metavar, text, list[str], form, adds=adds)})


def repeated_or_table(metavar: str, text: str) -> Any:
    text += " Or a file or a sheet of them."
    declared = Option(metavar, text, list[str], _as_companions, is_table=True)
    return field(default=(), metadata={"option": declared})


def is_file_name(text: str) -> bool:
    return text.lower().endswith(SUFFIXES)


def as_companion(given: Any) -> Companion:
    """Return a path, a sheet or a value as text, and a table in memory as its rows."""
    if hasattr(given, "columns") or isinstance(given, Mapping | list | tuple):
        return as_rows(given)
    return str(given)


def as_names_or_table(given: Any) -> Companion:
    if _is_table(given) or isinstance(given, os.PathLike):
        return as_companion(given)
    return items_as_text(given)


def _as_companions(given: Any) -> tuple[Companion, ...]:
    if isinstance(given, Mapping):
        return pairs_as_texts(given)
    return tuple(map(as_companion, [given] if _is_table(given) else several(given)))


def _is_table(given: Any) -> bool:
    """Whether it is a DataFrame or a list of rows, and not a list of values or of tables."""
    if not isinstance(given, list | tuple):
        return hasattr(given, "columns")
    return bool(given) and all(isinstance(row, Mapping) or _is_flat(row) for row in given)


def _is_flat(row: Any) -> bool:
    return isinstance(row, list | tuple) and not any(isinstance(cell, list | tuple | Mapping) for cell in row)
