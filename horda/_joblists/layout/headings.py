"""What a column's header says: its role and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from horda._joblists.layout.roles import Role
from horda._joblists.table import squash, words_of
from horda._model.units import Unit, find_unit


class Heading(NamedTuple):
    """A header, understood. A `vague` one, such as "Time", counts only when no column is clearer."""

    role: Role | None = None
    vague: bool = False
    unit: Unit | None = None
    remark: str = ""
    """What stands in brackets and is neither a unit nor a symbol."""


# Each is compiled when it is first tried, as most files need only the first few.
_PATTERNS = [(role.value.headers, role, False) for role in Role if role.value.headers]
_PATTERNS += [(role.value.vague, role, True) for role in Role if role.value.vague]
_FILLERS = {"job", "jobs", "task", "order", "of", "the", "in", "est", "estimated", "expected", "planned"}
_FILLERS |= {"total", "required", "remaining", "customer"}
_OF_LATENESS = {"of", "unit", "time", "late", "lateness", "delay", "tardiness"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SYMBOL = re.compile(r"[pdwrt][ijkdt]?")
_LONGEST_HEADER = 100


@lru_cache(maxsize=4096)
def read_heading(title: str) -> Heading:
    """Understand a header such as "Processing Time (hours)", "dueDate", "p_j" or "duration_min"."""
    if len(title) > _LONGEST_HEADER:
        return Heading()
    title = unicodedata.normalize("NFKC", title)
    asides = _BRACKETS.findall(title)
    words = words_of(_BRACKETS.sub(" ", title))
    unit = next(filter(None, map(find_unit, asides)), None)
    remarks = [aside for aside in asides if not find_unit(aside) and not _SYMBOL.fullmatch(squash(aside))]
    heading = _match(words) or _match_rate(words_of(title.replace("/", " per "))) or _match_with_suffix(words)
    for aside in asides:
        heading = heading or _match(words_of(aside) if _SYMBOL.fullmatch(squash(aside)) else [], vague=True)
    heading = heading or Heading()
    return heading._replace(unit=unit or heading.unit, remark=" ".join(remarks))


@lru_cache(maxsize=4096)
def constraint_of(title: str) -> Role | None:
    """Return what a header says of the jobs beyond their names and times, if anything."""
    role = read_heading(title).role
    if role is None:
        words = " ".join(words_of(title[:_LONGEST_HEADER]))
        role = next((role for role in Role if role.value.hints and re.search(role.value.hints, words)), None)
    is_known = read_heading(title).role is not None and "%" not in title
    if role is Role.RELEASE and not is_known and rules_out(title, role):
        return None
    return role if role and role.value.matters else None


def rules_out(title: str, role: Role) -> bool:
    """Whether a header says that its column holds something else, as "Availability (%)" does."""
    words = " ".join(words_of(title[:_LONGEST_HEADER].replace("%", " percent ")))
    return bool(role.value.unlike and re.search(role.value.unlike, words))


def without_asides(title: str) -> str:
    """Return "Lathe" for "Lathe (min)"."""
    return _BRACKETS.sub("", title).strip()


def _match(words: list[str], *, vague: bool = False) -> Heading | None:
    for key in ("".join(words), "".join(word for word in words if word not in _FILLERS)):
        for pattern, role, vague_pattern in _PATTERNS:
            if re.fullmatch(pattern, key):
                return Heading(role, vague or vague_pattern)
    return None


def _match_rate(words: list[str]) -> Heading | None:
    """Understand "Penalty per hour", "Late fee ($/day)" and "Cost per day late" as weights."""
    name, _, rest = " ".join(words).partition(" per ")
    unit, *after = rest.split() or [""]
    if not rest or set(after) - _OF_LATENESS:
        return None
    heading = _match(name.split()) or _match([*after[-1:], *name.split()])
    return heading._replace(unit=find_unit(unit)) if heading and heading.role is Role.WEIGHT else None


def _match_with_suffix(words: list[str]) -> Heading | None:
    """Understand a header that has a unit or a symbol beside its name: "Due in days", "Due date d_j"."""
    splits = [(words[:-size], words[-size:]) for size in (2, 1) if len(words) >= size]
    for name, rest in (*splits, (words[1:], words[:1])):
        extra, heading = "".join(rest), _match(name)
        timed = heading is not None and heading.role not in (Role.NAME, Role.MACHINE)
        if unit := find_unit(extra):
            if heading and timed:
                return heading._replace(unit=unit)
            if set(name) <= _FILLERS | {"processing", "run", "machine", "needed"} and len(extra) > 1:
                return Heading(Role.PROCESSING, vague=True, unit=unit)
        elif heading and timed and _SYMBOL.fullmatch(extra):
            return heading
    # An unknown name can still carry a unit, which matters once the user picks that column.
    unit = find_unit(words[-1]) if len(words) > 1 else None
    return Heading(unit=unit) if unit else None
