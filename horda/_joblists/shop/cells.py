"""How the cells of a shop's columns are read."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from horda._joblists.clock import Chosen
from horda._joblists.table import Cell, as_text, cells_of, is_nothing, plain_spelling, texts_of, words_of
from horda._kernels.arrays import Times

Choice = tuple[str, ...]
"""The machines that a job may use. With none named, it may use any."""

_MOST_DOUBTS = 5
_ALREADY = re.compile(r"0+([.,]0*)?|now|\d.* ago", re.IGNORECASE)
_BACKWARDS = re.compile(r"\bago\b|\bsince .*(arriv|releas|ready|availab)")
_BETWEEN_MACHINES = re.compile(r"[,;/|\n]| or ", re.IGNORECASE)
_ANY = {"any", "all", "either", "*", "?", "tbd", "tba", "unassigned", "not assigned"}
_ANY |= {"any machine", "all machines", "alle", "beliebig", "toutes", "todas", "cualquiera", "qualquer"}
_JOINERS = r"[&+]|\.\.|(?<=\d) ?[-\u2013]| - | (?:and|und|et|y|e|oder|ou|o|to|bis) "
_JOINERS += r"|\b(?:not|nicht|except|but|only|nur)\b"


def is_already_here(cell: Cell) -> bool:
    """Whether a release date is such as "now" or "4 days ago"."""
    return cell is None or bool(_ALREADY.fullmatch(as_text(cell)))


def counts_backwards(title: str) -> bool:
    """Whether a header such as "Arrived (days ago)" counts the time that has passed."""
    return bool(_BACKWARDS.search(" ".join(words_of(title))))


def read_releases(chosen: Chosen) -> Times:
    """Read when each job can start. A blank, or a time before the start, is 0."""
    later = [at for at, cell in enumerate(cells_of(chosen.jobs, chosen.column)) if not is_already_here(cell)]
    moments = chosen.clock.moments(chosen.cells._replace(rows=[chosen.jobs[at] for at in later]))
    releases = np.zeros(len(chosen.jobs), moments.dtype)
    releases[later] = -moments if counts_backwards(chosen.table.header[chosen.column]) else moments
    return np.maximum(releases, 0)


def read_setups(chosen: Chosen) -> Times:
    """Read each job's own setup. A blank is none."""
    return chosen.clock.amounts(chosen.cells, "a setup")


def read_types(chosen: Chosen) -> list[str]:
    """Read each job's type."""
    return first_spellings(texts_of(chosen.jobs, chosen.column))


def read_choices(chosen: Chosen) -> list[Choice]:
    """Read the machines that each job may use."""
    texts = texts_of(chosen.jobs, chosen.column)
    choices = choices_in(texts, chosen.clock.options.machine_names)
    if not chosen.clock.options.machine_names:
        for text, doubt in islice(_doubts(choices), _MOST_DOUBTS):
            chosen.table.warn(doubt, chosen.jobs[texts.index(text)])
    return [choices[text] for text in texts]


def _doubts(choices: dict[str, Choice]) -> Iterator[tuple[str, str]]:
    """Yield the cells that may have given the shop a machine that it lacks, each with its warning."""
    for text in islice((text for text in choices if may_be_one_name(text, choices)), 1):
        advice = "if it is the name of one, list the machines with --machines"
        yield text, f'"{text}" was read as a choice of {len(choices[text])} machines; {advice}'
    names = {plain_spelling(name): (name, text) for text, choice in choices.items() for name in choice}
    firsts: dict[str, str] = {}
    for key, (name, text) in names.items():
        parts = (part.strip() for part in re.split(_JOINERS, key))
        other = next((names[part][0] for part in parts if part != key and part in names), None)
        other = other or firsts.setdefault(_skeleton(key), name)
        if other != name:
            advice = "spell each machine in one way, and put commas between those that a job may use"
            yield text, f'"{name}" was read as a machine of its own, beside "{other}"; {advice}'


def _skeleton(name: str) -> str:
    """Return what "M 2", "m-02", "2" and "2.0" have in common."""
    return re.sub(r"^m(achine)?(?=\d)|(?<!\d)0+(?=\d)", "", re.sub(r"\.0$|[ _#-]", "", name))


def choices_in(texts: Iterable[str], known: Iterable[str] = ()) -> dict[str, Choice]:
    """Return the machines that each different text lists. A `known` name is never taken apart."""
    whole = set(map(plain_spelling, known))
    choices = {
        text: (text,) if plain_spelling(text) in whole else _split(text) for text in dict.fromkeys(texts)
    }
    names = whole | {plain_spelling(name) for choice in choices.values() for name in choice}
    for text, choice in choices.items():
        # "M1 M2" is a list where "M1" and "M2" are machines.
        if (
            len(choice) == 1
            and plain_spelling(text) not in whole
            and set(plain_spelling(text).split()) <= names
        ):
            choices[text] = tuple(text.split())
    return choices


def may_be_one_name(text: str, choices: dict[str, Choice]) -> bool:
    """Whether it is such as "Cut/Fold", whose parts never turn up apart."""
    if len(choices[text]) < 2 or set(_BETWEEN_MACHINES.findall(text)) != {"/"}:
        return False
    distinct = {frozenset(map(plain_spelling, choice)) for choice in choices.values()}
    uses = Counter(name for choice in distinct for name in choice)
    return all(uses[plain_spelling(name)] == 1 for name in choices[text])


def first_spellings(texts: list[str]) -> list[str]:
    """Return each text as it was first spelled: "crew  a." becomes "Crew A"."""
    firsts: dict[str, str] = {}
    spelled = {text: firsts.setdefault(plain_spelling(text), text) for text in dict.fromkeys(texts)}
    return [spelled[text] for text in texts]


def _split(text: str) -> Choice:
    if is_nothing(text) or text.casefold() in _ANY:
        return ()
    if text[0] + text[-1] in ("[]", "{}", "()"):
        text = re.sub("['\"]", "", text[1:-1])
    return tuple(filter(None, (" ".join(name.split()) for name in _BETWEEN_MACHINES.split(text))))
