"""A TOML file of flags, by their names without the dashes."""

import difflib
import os
import re
import tomllib
from dataclasses import fields
from datetime import date, time
from pathlib import Path
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.formats.decoding import decode_text
from horda._joblists.listing import items_as_text, pairs_as_texts, several
from horda._joblists.options import LISTS, PAIRS, REPEATED, ReadOptions
from horda._joblists.table import quote

READING = {field.name for field in fields(ReadOptions)}
SOLVING = {"method", "time_limit", "memory_limit", "model"}
"""The flags that `horda solve` and `horda-jobs solve` share, beyond the reader's."""

_KEYS = READING | SOLVING | {"threads", "seed", "json", "out", "gantt", "select"}
_SWITCHES = {"weighted", "setups", "json"}
_WHOLE = {"jobs_per_list", "threads", "seed", "select"}
_PATHS = {"previous", "model", "out", "gantt"}


def read_settings(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return each value as it would be typed after its flag, by the name that it has in Python."""
    file = Path(path).expanduser()
    text, _ = decode_text(file.read_bytes(), str(path), None)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: this is not valid TOML: {error}") from None
    settings, problems = {}, []
    for key, value in document.items():
        name = "ignore_columns" if key in ("ignore-column", "ignore_column") else key.replace("-", "_")
        try:
            if name in settings:
                raise UsageError("is given twice")
            settings[name] = _as_typed(name, value, file.parent)
        except UsageError as error:
            problems.append(f"{path}{_place(key, text)}: {quote(key)} {error}")
    if problems:
        raise UsageError("\n".join(problems))
    return settings


def _as_typed(name: str, value: Any, folder: Path) -> Any:
    if name not in _KEYS:
        close = difflib.get_close_matches(name.lower(), _KEYS, 1)
        raise UsageError("is no flag" + "".join(f"; try {each.replace('_', '-')}" for each in close))
    if (name in _SWITCHES) != isinstance(value, bool):
        raise UsageError("must be true or false" if name in _SWITCHES else "needs a value, not true or false")
    if name in _WHOLE and not isinstance(value, int):
        raise UsageError("must be a whole number")
    if name in _SWITCHES | _WHOLE:
        return value
    if name in PAIRS:
        return list(pairs_as_texts(value))
    if isinstance(value, dict) or (isinstance(value, list) and name not in (*LISTS, *REPEATED)):
        raise UsageError("takes one value")
    if name in REPEATED:
        return list(map(_text, several(value)))
    text = items_as_text(value) if name in LISTS else _text(value)
    return str(folder / Path(text).expanduser()) if _is_path(name, text, folder) else text


def _is_path(name: str, text: str, folder: Path) -> bool:
    """The changeovers may be a time or a sheet instead."""
    if "://" in text:
        return False
    if name == "changeovers":
        return Path(text).suffix[1:].isalpha() or (folder / text).is_file()
    return name in _PATHS


def _text(value: Any) -> str:
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return value.isoformat() if isinstance(value, date) else str(value)


def _place(key: str, text: str) -> str:
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.match(rf"""(\s*\[*["']?){re.escape(key)}["']?\s*[=.\]]""", line):
            return f", row {number}, column {len(found[1]) + 1}"
    return ""
