"""The machines that a cell names, and the names that are probably a slip or no machine at all."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from horda._joblists.findings import Answer
from horda._joblists.listing import items_as_text, pairs_as_texts, pairs_in
from horda._joblists.options import ReadOptions
from horda._joblists.roles import words
from horda._joblists.table import Column, first_spellings, plain_spelling, quote, squash, words_of

Choice = tuple[str, ...]
"""The machines that a job may use. With none named, it may use any."""

_MOST_DOUBTS = 20
_BETWEEN_MACHINES = re.compile(r"[,;/|\n]| or ", re.IGNORECASE)
_JOINERS = (
    r"[&+]|\.\.|(?<=\d) ?[-–]| - | (?:and|und|et|y|e|oder|ou|o|to|bis) |\b(?:not|nicht|except|but|only|nur)\b"
)
_NUMBERED = re.compile(r"\d|\b\w$")


def choices_in(texts: Iterable[str], options: ReadOptions | None = None) -> dict[str, Choice]:
    """Return the machines that each different text lists. A name that the user gives is never taken apart."""
    aliases = _aliases(options) if options else {}
    choices = {text: aliases.get(plain_spelling(text)) or _split(text) for text in dict.fromkeys(texts)}
    names = {*aliases, *(plain_spelling(name) for choice in choices.values() for name in choice)}
    for text, choice in choices.items():
        # "M1 M2" is a list where "M1" and "M2" are machines.
        if (
            len(choice) == 1
            and plain_spelling(text) not in aliases
            and names >= set(plain_spelling(text).split())
        ):
            choice = tuple(choice[0].split())
        choice = tuple(each for name in choice for each in aliases.get(plain_spelling(name), (name,)))
        choices[text] = () if any(name in words.ANY_MACHINE for name in choice) else choice
    return choices


def _aliases(options: ReadOptions) -> dict[str, Choice]:
    aliases: dict[str, Choice] = {plain_spelling(name): (name,) for name in options.machine_names}
    return aliases | {plain_spelling(text): tuple(names) for text, names in pairs_in(options.machine_alias)}


def _split(text: str) -> Choice:
    if text in words.NO_MACHINE:
        return (text,)
    if not squash(text) or text.casefold() in ("nan", "null"):
        return ()
    if text[0] + text[-1] in ("[]", "{}", "()"):
        text = re.sub("['\"]", "", text[1:-1])
    return tuple(filter(None, (" ".join(name.split()) for name in _BETWEEN_MACHINES.split(text))))


def ask_about_names(column: Column, choices: dict[str, Choice], options: ReadOptions) -> None:
    """Ask about each text that would give the shop a machine that it probably lacks."""
    settled = _aliases(options).keys() | {
        plain_spelling(n) for choice in _aliases(options).values() for n in choice
    }
    doubts = (doubt for doubt in _doubts(column, choices) if plain_spelling(doubt[0]) not in settled)
    for _, (text, job, doubt, meanings) in zip(range(_MOST_DOUBTS), doubts, strict=False):
        answers = [
            Answer(meaning, machine_alias=pairs_as_texts({text: names})) for meaning, names in meanings
        ]
        if text in words.NO_MACHINE:
            answers.append(Answer("To leave those rows out", skip=pairs_as_texts({column.argument: text})))
        own = Answer("If it is a machine of its own", machine_alias=pairs_as_texts({text: text}))
        column.ask(f"{quote(text)} {doubt}", *answers, own, job=job)


def _doubts(
    column: Column, choices: dict[str, Choice]
) -> Iterator[tuple[str, int, str, list[tuple[str, Choice]]]]:
    """Yield a text, its first job, the doubt, and what else it may mean."""
    for text in texts_of_one_name(choices):
        meaning = "If it lists several machines", choices[text]
        yield text, column.texts.index(text), "may be one name or a list of machines", [meaning]
    uses: dict[str, list[int]] = defaultdict(list)
    for job, text in enumerate(column.texts):
        for name in choices[text]:
            uses[name].append(job)
    names = {plain_spelling(name): name for name in first_spellings(list(uses))}
    # Of two spellings, the commoner one is the likelier to be right.
    earlier: dict[str, str] = {}
    for name in sorted(names.values(), key=lambda name: -len(uses[name])):
        alike = next((earlier[key] for key in _near_spellings(name) if key in earlier), None)
        if name in words.NO_MACHINE:
            yield name, uses[name][0], "may be no machine", [("If those jobs may use any machine", ("any",))]
        elif parts := _made_of(name, names):
            yield (
                name,
                uses[name][0],
                "may stand for other machines",
                [(f"For {items_as_text(parts)}", parts)],
            )
        elif alike and not _are_siblings(name, alike):
            yield name, uses[name][0], f"may be a slip for {quote(alike)}", [("If they are one", (alike,))]
        for key in _near_spellings(name):
            earlier.setdefault(key, name)


def texts_of_one_name(choices: dict[str, Choice]) -> Iterator[str]:
    """Yield those such as "Smith, Anna" and "Cut/Fold", whose parts never turn up alone or change places."""
    places: dict[str, set[tuple[int, int]]] = defaultdict(set)
    for choice in choices.values():
        for at, name in enumerate(choice):
            places[plain_spelling(name)].add((at, len(choice)))
    for text, choice in choices.items():
        is_numbered = all(map(_NUMBERED.search, choice)) and len({name.isdecimal() for name in choice}) == 1
        is_fixed = all(places[plain_spelling(name)] == {(at, 2)} for at, name in enumerate(choice))
        if (
            is_fixed
            and not is_numbered
            and _BETWEEN_MACHINES.findall(text) in ([","], ["/"])
            and text[0] != "["
        ):
            yield text


def _made_of(name: str, names: dict[str, str]) -> Choice:
    """Return the machines in "M1 & M2" or "OV01OV02", or those that "Press" beside "Press 1" may be."""
    key = plain_spelling(name)
    joined = [
        names[part] for part in map(str.strip, re.split(_JOINERS, key)) if part != key and part in names
    ]
    glued = re.fullmatch(r"(\D+)\d+(?:\1\d+)+", name, re.IGNORECASE) and re.findall(r"\D+\d+", name)
    members = [
        names[other]
        for other in names
        if other.startswith(key) and re.fullmatch(r"\W*\d+", other[len(key) :])
    ]
    return tuple(part.strip() for part in joined or glued or ([] if key[-1:].isdigit() else sorted(members)))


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
