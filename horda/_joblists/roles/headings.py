"""What a column's header says: its role and its unit."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from horda._joblists.options import ReadOptions
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import squash, words_of
from horda._joblists.values.numbers import is_whole
from horda._model.units import Unit, find_unit


class Heading(NamedTuple):
    """A header, understood. A `vague` one, such as "Time", may mean something else."""

    role: Role | None = None
    vague: bool = False
    unit: Unit | None = None
    remark: str = ""
    """What stands in brackets and is neither a unit nor a symbol."""


TIMES_OF_WORK = (Role.PROCESSING, Role.PER_PIECE, Role.REMAINING)
"""The roles that can give the processing times, the likeliest first."""

# Each is compiled when it is first tried, as most files need only the first few.
_PATTERNS = [(role.value.headers, role, False) for role in Role if role.value.headers]
_PATTERNS += [(role.value.vague, role, True) for role in Role if role.value.vague]
_FORESEEN = {"est", "estimated", "expected", "planned", "required"}
_FILLERS = _FORESEEN | {
    "job",
    "jobs",
    "task",
    "order",
    "of",
    "the",
    "in",
    "total",
    "standard",
    "std",
    "nominal",
}
_OF_THE_CALENDAR = {"day", "week", "month", "year", "shift", "tag", "woche", "jour", "dia", "mois"}
_OF_LATENESS = {"of", "unit", "time", "late", "lateness", "delay", "tardiness"}
_PER_PIECE = re.compile(
    r"[\W_]*(?<![a-z])each\b|(?:[\W_]*(?<![a-z])(?:per|pro|je|par|por)|\s*/)[\W_]*"
    r"(?:units?|pieces?|pcs?|parts?|items?|ea|st[uü]e?ck|stk|pièce|pieza|unidad|pezzo|peça|stuk)(?![a-z])",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SYMBOL = re.compile(r"[pdwrt][ijkdt]?")
_LONGEST_HEADER = 100


@lru_cache(maxsize=4096)
def read_heading(title: str) -> Heading:
    """Understand a header such as "Processing Time (hours)", "dueDate", "p_j" or "duration_min"."""
    if len(title) > _LONGEST_HEADER:
        return Heading()
    title = unicodedata.normalize("NFKC", title)
    if _PER_PIECE.search(title):
        whole = read_heading(_PER_PIECE.sub("", title))
        if whole.role in (Role.PROCESSING, Role.PER_PIECE) or (whole.role is None and whole.unit):
            return Heading(Role.PER_PIECE, unit=whole.unit)
    asides = _BRACKETS.findall(title)
    words = words_of(_BRACKETS.sub(" ", title).replace("%", " percent "))
    unit = next(filter(None, map(find_unit, asides)), None)
    remarks = [aside for aside in asides if not find_unit(aside) and not _SYMBOL.fullmatch(squash(aside))]
    heading = _match(words) or _match_rate(words_of(title.replace("/", " per "))) or _match_with_suffix(words)
    for aside in asides:
        heading = heading or _match(words_of(aside) if _SYMBOL.fullmatch(squash(aside)) else [], vague=True)
    heading = heading or Heading()
    return heading._replace(unit=unit or heading.unit, remark=" ".join(remarks))


@lru_cache(maxsize=4096)
def likely_role(title: str) -> Role | None:
    """Return a header's role, or else the one that some of its words hint at."""
    words = " ".join(words_of(title[:_LONGEST_HEADER]))
    hinted = (role for role in Role if role.value.hints and re.search(role.value.hints, words))
    return read_heading(title).role or next(hinted, None)


def is_clear(title: str) -> bool:
    """Whether the whole of a header names a role, and could not mean something else."""
    heading = read_heading(title)
    return heading.role is not None and not heading.vague


def constraint_of(title: str) -> Role | None:
    """Return the `likely_role`, if it could change the plan wherever it stands."""
    role = likely_role(title)
    return role if role and role.value.constrains else None


def without_asides(title: str) -> str:
    """Return "Lathe" for "Lathe (min)"."""
    return _BRACKETS.sub("", title).strip()


def titled(titles: list[str], wanted: str | int) -> list[int]:
    """Return the places of the titles that the user means, who need not heed case, spacing or units."""
    if isinstance(wanted, int):
        return []
    exact = [column for column, title in enumerate(titles) if title == wanted.strip()]
    key = squash(wanted)
    alike = exact or [column for column, title in enumerate(titles) if key and squash(title) == key]
    return alike or [at for at, title in enumerate(titles) if key and squash(without_asides(title)) == key]


def column_number(wanted: str | int | None) -> int | None:
    """Return the position of a column that the user gave by its number from 1."""
    return int(str(wanted)) - 1 if is_whole(wanted) and int(str(wanted)) > 0 else None


def names_both_times(titles: Iterable[str], options: ReadOptions) -> bool:
    """Whether these titles name the due dates, and also the processing times unless routings have those."""
    return all(_times_named(list(titles), options))


def names_either_time(titles: Iterable[str], options: ReadOptions) -> bool:
    """Whether these titles name the processing times or the due dates."""
    return any(_times_named(list(titles), options))


def names_times_clearly(titles: Iterable[str], options: ReadOptions) -> bool:
    """Whether they name both even without such words as "Work" and "Delivery", which could name jobs."""
    return names_both_times([title for title in titles if not read_heading(title).vague], options)


def _times_named(titles: list[str], options: ReadOptions) -> list[bool]:
    if {"a", "b"} <= {title.casefold() for title in titles}:
        # Among jobs named A, B, C and so on, D and P are two more jobs.
        named = (options.processing_column, options.due_column)
        titles = [title for title in titles if len(title) > 1 or title in named]

    def has(wanted: Iterable[str | int | None], roles: Sequence[Role]) -> bool:
        if given := [each for each in wanted if each is not None]:
            return any(titled(titles, each) for each in given)
        return any(read_heading(title).role in roles for title in titles)

    processing = [options.processing_column, *options.time_titles]
    has_due = has([options.due_column], [Role.DUE])
    return [has(processing, TIMES_OF_WORK), has_due] if options.routings is None else [has_due]


def _match(words: list[str], *, vague: bool = False) -> Heading | None:
    is_foreseen = not _FORESEEN.isdisjoint(words)
    for key in dict.fromkeys(["".join(words), "".join(word for word in words if word not in _FILLERS)]):
        for pattern, role, vague_pattern in _PATTERNS:
            if re.fullmatch(pattern, key) and not (is_foreseen and role in (Role.FINISHED, Role.STARTED)):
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
        extra = "".join(rest)
        if not (unit := find_unit(extra)) and not _SYMBOL.fullmatch(extra):
            continue
        heading = _match(name)
        if heading and heading.role not in (Role.NAME, Role.MACHINE, Role.STEP, Role.STARTED):
            return heading._replace(unit=unit)
        works = _FILLERS | {"processing", "run", "running", "machine", "op", "operation", "needed"}
        if unit and set(name) <= works and len(extra) > 1 and extra not in _OF_THE_CALENDAR:
            return Heading(Role.PROCESSING, vague=True, unit=unit)
    # An unknown name can still carry a unit, which matters once the user picks that column.
    unit = find_unit(words[-1]) if len(words) > 1 else None
    return Heading(unit=unit) if unit else None
