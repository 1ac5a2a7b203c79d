"""Names of machines that are probably a slip, or no machine at all. Each would add capacity in silence."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from horda._joblists.findings import Answer
from horda._joblists.listing import items_as_text, pairs_as_texts
from horda._joblists.options import ReadOptions
from horda._joblists.roles import words
from horda._joblists.shop.choices import BETWEEN_MACHINES, Choice, aliases_of
from horda._joblists.table import Column, first_spellings, plain_spelling, quote, squash, words_of

_MOST_DOUBTS = 20
_JOINERS = re.compile(
    r"[&+(]|\.\.|(?<=\d) ?[-–]| - | (?:and|und|et|y|e|oder|ou|o|to|bis) "
    r"|\b(?:not|nicht|except|but|only|nur)\b"
)
_NUMBERED = re.compile(r"\d|\b\w$")


class _Doubt(NamedTuple):
    """A text that may stand for the machines `names`, and not for one of its own."""

    text: str
    doubt: str
    meaning: str
    names: Choice


def ask_about_names(column: Column, choices: dict[str, Choice], options: ReadOptions) -> None:
    aliases = aliases_of(options)
    settled = {*aliases, *(plain_spelling(name) for names in aliases.values() for name in names)}
    doubts = (doubt for doubt in _doubts(column, choices) if plain_spelling(doubt.text) not in settled)
    for text, doubt, meaning, names in islice(doubts, _MOST_DOUBTS):
        answers = [
            Answer(meaning, machine_alias=pairs_as_texts({text: names})),
            Answer("If it is a machine of its own", machine_alias=pairs_as_texts({text: text})),
        ]
        if text in words.NO_MACHINE:
            answers.append(Answer("To leave those rows out", skip=pairs_as_texts({column.argument: text})))
        job = next(job for job, cell in enumerate(column.texts) if text in (cell, *choices[cell]))
        column.ask(f"{quote(text)} {doubt}", *answers, job=job)


def _doubts(column: Column, choices: dict[str, Choice]) -> Iterator[_Doubt]:
    for text in texts_of_one_name(choices):
        yield _Doubt(text, "may be one name or a list of machines", "If it lists several", choices[text])
    uses = Counter(first_spellings([name for text in column.texts for name in choices[text]]))
    names = {plain_spelling(name): name for name in uses}
    numbered: dict[str, list[str]] = defaultdict(list)
    for key, name in sorted(names.items()):
        numbered[re.sub(r"\W*\d+$", "", key)] += [name] if key[-1:].isdecimal() else []
    # Beside "Mill 2" and no "Mill 1", "Mill" is the first of its kind.
    numbered = {key: own for key, own in numbered.items() if own and not _begins_at_two(own)}
    earlier: dict[str, str] = {}
    # Of two spellings, the commoner one is the likelier to be right.
    for name, _ in uses.most_common():
        alike = next((earlier[key] for key in _near_spellings(name) if key in earlier), None)
        if name in words.NO_MACHINE:
            yield _Doubt(name, "may be no machine", "If those jobs may use any machine", ("any",))
        elif parts := _made_of(name, names) or numbered.get(plain_spelling(name)):
            yield _Doubt(name, "may stand for other machines", f"For {items_as_text(parts)}", tuple(parts))
        elif alike and not _are_siblings(name, alike):
            yield _Doubt(name, f"may be a slip for {quote(alike)}", "If they are one", (alike,))
        for key in _near_spellings(name):
            earlier.setdefault(key, name)


def _begins_at_two(names: list[str]) -> bool:
    return min(int(re.findall(r"\d{1,9}", name)[-1]) for name in names) == 2


def texts_of_one_name(choices: dict[str, Choice]) -> Iterator[str]:
    """Yield those such as "Smith, Anna" and "Cut/Fold", whose parts never turn up alone or change places."""
    places: dict[str, set[tuple[int, int]]] = defaultdict(set)
    for choice in choices.values():
        for at, name in enumerate(choice):
            places[plain_spelling(name)].add((at, len(choice)))
    for text, choice in choices.items():
        is_pair = BETWEEN_MACHINES.findall(text) in ([","], ["/"]) and not text.startswith("[")
        is_numbered = all(map(_NUMBERED.search, choice)) and len({name.isdecimal() for name in choice}) == 1
        is_fixed = all(places[plain_spelling(name)] == {(at, 2)} for at, name in enumerate(choice))
        if is_pair and is_fixed and not is_numbered:
            yield text


def _made_of(name: str, names: dict[str, str]) -> list[str]:
    """Return the machines in "M1 & M2", "OV01OV02" or "LatheMill"."""
    key = plain_spelling(name)
    if re.fullmatch(r"(\D+)\d+(?:\1\d+)+", key):
        return [part.strip() for part in re.findall(r"\D+\d+", name)]
    for at in range(2, len(key) - 1):
        if key[:at] in names and key[at:] in names and not key.isdecimal():
            return [names[key[:at]], names[key[at:]]]
    parts = map(str.strip, _JOINERS.split(key))
    return [names[part] for part in parts if part != key and part in names]


def _near_spellings(name: str) -> list[str]:
    """Return keys, of which two names share one if they differ by spacing, zeros or a single letter."""
    bare = re.sub(r"(?<=\d)\.0$", "", name)
    numbers = ".".join(number.lstrip("0") for number in re.findall(r"\d+", bare))
    letters = re.sub(r"\d|^m(achine)?(?=\d)", "", squash(bare))
    shorter = [letters[:at] + letters[at + 1 :] for at in range(len(letters))] if len(letters) > 3 else []
    return [f"{each} {numbers}" for each in (letters, *shorter)]


def _are_siblings(one: str, other: str) -> bool:
    """Whether they are such as "Press A" and "Press B", "MILLA" and "MILLB", or "Line I" and "Line II"."""
    differing = set(words_of(one)) ^ set(words_of(other))
    if squash(one) == squash(other) or any(map(str.isdecimal, differing)):
        return False
    are_lettered = one[:-1] == other[:-1] and one[-1].isupper()
    return are_lettered or all(len(word) < 3 or re.fullmatch("[ivx]+", word) for word in differing)
