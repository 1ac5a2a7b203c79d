"""Sheets whose plain names say what they hold, so that they need no flag. So do the keys of JSON."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from horda._joblists.declaring import is_file_name
from horda._joblists.layout.header import has_header
from horda._joblists.options import OPTIONS, ReadOptions
from horda._joblists.table import Grid, as_text, plain_spelling, squash, words_of

_PLAIN_NAMES = {
    "routings": "routings?|routes|steps|operations|arbeitsplane?|gammes|rutas",
    "machines": "machines?|resources|workcent(er|re)s|maschinen|maquinas|macchine",
    "changeovers": "changeovers?(times)?|setupmatrix|rustmatrix",
    "hours": "shifts|(working)?hours|schichten",
    "down": "downtimes?|maintenance|outages|stillstande?",
    "overtime": "overtime|uberstunden",
    "tool_copies": "tools|mou?lds|werkzeuge",
    "links": "links|dependencies|precedences",
}
# None of these can name a file, so a workbook cannot make the reader open one.
_SETTINGS = ("start", "time_zone", "due_time", "lateness")


def is_plain_name(title: str) -> bool:
    return _option_for(title) is not None


def sheet_pattern(option: str) -> str:
    """Return what is searched for among the titles of a workbook that the option names."""
    return "change|set.?up" if option == "changeovers" else _PLAIN_NAMES[option]


def with_plain_sheets(options: ReadOptions, samples: Mapping[str, Grid]) -> ReadOptions:
    """Return the options with a value for each such sheet. What the user gives comes first."""
    if len(samples) < 2 and not any(map(is_plain_name, samples)):
        return options
    settled = {plain_spelling(each) for each in (*options.ignore_sheets, *options.companion_texts)}
    lists = [title for title in samples if _is_job_list(title, samples[title], options)]
    changes: dict[str, Any] = {}
    unused = []
    for title, sample in samples.items():
        name = _option_for(title)
        if plain_spelling(title) in settled or title in lists:
            continue
        if (settings := settings_on(title, sample)) is not None:
            changes |= {key: value for key, value in settings.items() if getattr(options, key) is None}
        elif name is not None and len(sample.rows) < 2:
            unused.append(title)
        elif name is None or name in changes or (name == "routings" and not _lacks_times(samples, options)):
            continue
        elif OPTIONS[name].kind == list[str] and name != "changeovers":
            if not any(not isinstance(each, str) or is_file_name(each) for each in options.companions(name)):
                changes[name] = (title, *options.companions(name))
        elif getattr(options, name) is None:
            changes[name] = title
    if not changes and not unused:
        return options
    return replace(options, **changes, ignore_sheets=(*options.ignore_sheets, *unused))


def _option_for(title: str) -> str | None:
    return next((name for name, known in _PLAIN_NAMES.items() if re.fullmatch(known, squash(title))), None)


def _is_job_list(title: str, sample: Grid, options: ReadOptions) -> bool:
    return plain_spelling(title) == plain_spelling(options.sheet) or has_header(sample, options)


def _lacks_times(samples: Mapping[str, Grid], options: ReadOptions) -> bool:
    """Whether there are orders with due dates, and none with processing times of their own."""
    chosen = [title for title in samples if plain_spelling(title) == plain_spelling(options.sheet)]
    sheets = [samples[title] for title in chosen or samples]
    if options.step_columns is not None or any(has_header(sheet, options) for sheet in sheets):
        return False
    with_routings = replace(options, routings="")
    return any(has_header(sheet, with_routings) for sheet in sheets)


def settings_on(title: str, sample: Grid) -> dict[str, str] | None:
    """Return the values beside the names of flags, unless this is any other sheet."""
    if squash(title) != "settings":
        return None
    given = {"_".join(words_of(as_text(row.at(0)))): as_text(row.at(1)) for row in sample.rows}
    given.pop("setting", None)
    return {key: value for key, value in given.items() if value} if given.keys() <= {*_SETTINGS} else None
