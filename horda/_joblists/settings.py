"""A TOML file of flags, by their names without the dashes."""

import difflib
import os
import re
import tomllib
from datetime import date, time
from pathlib import Path
from typing import Any

from horda._base.errors import UsageError
from horda._base.paths import at_home
from horda._joblists.declaring import Option, as_names_or_table, is_file_name
from horda._joblists.formats.decoding import decode_text
from horda._joblists.listing import items_as_text, pairs_as_texts, several
from horda._joblists.options import OPTIONS, flag_of
from horda._joblists.table import quote

SOLVING = {"method", "time_limit", "memory_limit", "model"}
"""The flags that `horda solve` and `horda-jobs solve` share, beyond the reader's."""
ANSWERS = "answer"
"""The name of the tables that each answer a question. Unlike plain keys, several may set one flag."""

_OTHER_KINDS = {
    **dict.fromkeys([*SOLVING, "out", "gantt"], str),
    **dict.fromkeys(["threads", "seed", "select"], int),
    **dict.fromkeys(["json", "force"], bool),
}
_KEYS = OPTIONS | {name: Option("", "", kind) for name, kind in _OTHER_KINDS.items()}
_NAMES = {flag_of(name)[2:]: name for name in _KEYS}
_PATHS = {"previous", "model", "out", "gantt"}
_BACKSLASH = "between double quotes a backslash starts an escape, so write a path with / or in single quotes"


def read_settings(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return each value as it would be typed after its flag, by the name that it has in Python."""
    file = at_home(path)
    text = decode_text(file.read_bytes(), str(path), None).text
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        advice = f"; {_BACKSLASH}" if "\\" in text else ""
        raise UsageError(f"{path}: this is not valid TOML: {error}{advice}") from None
    except RecursionError:
        raise UsageError(f"{path}: it is nested too deeply to be a file of settings") from None
    answers = document.pop(ANSWERS, [])
    if not isinstance(answers, list) or not all(isinstance(answer, dict) for answer in answers):
        raise UsageError(f"{path}: each answer needs the line [[{ANSWERS}]] above it")
    problems: list[str] = []

    def gathered(tables: list[dict[str, Any]]) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for key, value in (pair for table in tables for pair in table.items()):
            name = _NAMES.get(key.replace("_", "-"), key.replace("-", "_"))
            try:
                _add(settings, name, _as_typed(name, value, file.parent))
            except UsageError as error:
                problems.append(f"{path}{_place(key, text)}: {quote(key)} {error}")
        return settings

    settings = gathered([document])
    for name, value in gathered(answers).items():
        settings[name] = settings.get(name, []) + value if _KEYS[name].adds else value
    if problems:
        raise UsageError("\n".join(problems))
    return settings


def _add(settings: dict[str, Any], name: str, value: Any) -> None:
    if name not in settings:
        settings[name] = value
    elif _KEYS[name].kind == list[str]:
        settings[name] += value
    elif settings[name] != value:
        raise UsageError("is given twice")


def _as_typed(name: str, value: Any, folder: Path) -> Any:
    if name not in _KEYS:
        close = difflib.get_close_matches(name.lower(), _KEYS, 1)
        raise UsageError("is no flag" + "".join(f"; try {flag_of(each)[2:]}" for each in close))
    option = _KEYS[name]
    if (option.kind is bool) != isinstance(value, bool):
        raise UsageError(
            "must be true or false" if option.kind is bool else "needs a value, not true or false"
        )
    if option.kind is int and not isinstance(value, int):
        raise UsageError("must be a whole number")
    if option.kind in (bool, int):
        return value
    if "=" in option.metavar and option.kind == list[str]:
        return [_text_or_path(name, each, folder) for each in pairs_as_texts(value)]
    if option.kind == list[str] and not isinstance(value, dict):
        return [_text_or_path(name, each, folder) for each in several(value)]
    if option.form in (items_as_text, as_names_or_table) and not isinstance(value, dict):
        return _text_or_path(name, items_as_text(value), folder)
    if isinstance(value, dict | list):
        raise UsageError("takes one value")
    return _text_or_path(name, value, folder)


def _text_or_path(name: str, value: Any, folder: Path) -> str:
    return _path(_text(value), folder) if _is_path(name, _text(value), folder) else _text(value)


def _is_path(name: str, text: str, folder: Path) -> bool:
    """In the place of a table's path there may be a sheet, or a value."""
    if "://" in text:
        return False
    if name == "changeovers":
        return Path(text).suffix[1:].isalpha() or (folder / text).is_file()
    return name in _PATHS or (_KEYS[name].is_table and is_file_name(text))


def _path(text: str, folder: Path) -> str:
    if control := re.search(r"[\x00-\x1f]", text):
        raise UsageError(f"has the control character {ascii(control[0])[1:-1]} in its path; {_BACKSLASH}")
    return str(folder / at_home(text))


def _text(value: Any) -> str:
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return value.isoformat() if isinstance(value, date) else str(value)


def _place(key: str, text: str) -> str:
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.match(rf"""(\s*\[*["']?){re.escape(key)}["']?\s*[=.\]]""", line):
            return f", row {number}, column {len(found[1]) + 1}"
    return ""
