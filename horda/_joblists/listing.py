"""Options that hold several values: "A,B" or "A=J1,J2". Quotes keep a comma inside a name."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

GivenRows = tuple[tuple[Any, ...], ...]

_QUOTED = r'"(?:[^"]|"")*"'
_ITEM = rf"\s*({_QUOTED}(?=\s*(?:,|$))|[^,]*)\s*,"
_KEY = rf'(?:\s*({_QUOTED}|[^=,"]+)\s*=)?'


def several(value: Any) -> tuple[Any, ...]:
    """Return the values of an option that may be repeated."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(value)
    return () if value is None else (value,)


def items_in(text: str) -> list[str]:
    """Read "A,B"."""
    return [_bare(item) for item in re.findall(_ITEM, text + ",")]


def pairs_in(texts: Iterable[str]) -> list[tuple[str | None, list[str]]]:
    """Read "A=J1,J2,B=J3" as each key with its values. Values before any key come under None."""
    pairs: list[tuple[str | None, list[str]]] = []
    for text in texts:
        for at, (key, value) in enumerate(re.findall(_KEY + _ITEM, text + ",")):
            if key or not at:
                pairs.append((_bare(key) if key else None, []))
            pairs[-1][1].append(_bare(value))
    return pairs


def items_as_text(value: Any) -> str:
    """Return what Python or TOML gives as a list, as it would be typed after a flag."""
    return value if isinstance(value, str) else ",".join(map(_quoted, several(value)))


def pairs_as_texts(value: Any) -> tuple[str, ...]:
    """The same for a mapping."""
    if isinstance(value, Mapping):
        return tuple(f"{_quoted(key)}={items_as_text(several(each))}" for key, each in value.items())
    return tuple(map(str, several(value)))


def as_rows(given: Any) -> GivenRows:
    """Return as rows a DataFrame, a mapping of pairs to times, or a list of rows or dicts."""
    if hasattr(given, "columns"):
        is_numbered = given.index.dtype.kind in "iu" and set(given.index) != set(given.columns)
        frame = given if is_numbered else given.reset_index()
        return (tuple(frame), *map(tuple, frame.to_numpy(dtype=object, na_value=None).tolist()))
    if isinstance(given, Mapping):
        if all(isinstance(row, Mapping) for row in given.values()):
            given = {(before, after): time for before, row in given.items() for after, time in row.items()}
        return (("from", "to", "time"), *((*several(pair), time) for pair, time in given.items()))
    if all(isinstance(row, Mapping) for row in given):
        header = tuple({key: None for row in given for key in row})
        return (header, *(tuple(map(row.get, header)) for row in given))
    return tuple(map(several, given))


def _quoted(value: Any) -> str:
    text = str(value)
    return text if text and not re.search('[,="]', text) else '"' + text.replace('"', '""') + '"'


def _bare(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, text) else text
