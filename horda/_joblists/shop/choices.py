"""The machines that a cell names."""

import re
from collections.abc import Iterable

from horda._joblists.listing import pairs_in
from horda._joblists.options import ReadOptions
from horda._joblists.roles import words
from horda._joblists.table import plain_spelling, squash

Choice = tuple[str, ...]
"""The machines that a job may use. With none named, it may use any."""

BETWEEN_MACHINES = re.compile(r"[,;/|\n]| or ", re.IGNORECASE)


def choices_in(texts: Iterable[str], options: ReadOptions | None = None) -> dict[str, Choice]:
    """Return the machines that each different text lists. A name that the user gives is never taken apart."""
    aliases = aliases_of(options) if options else {}
    choices = {text: aliases.get(plain_spelling(text)) or _split(text) for text in dict.fromkeys(texts)}
    names = {*aliases, *(plain_spelling(name) for choice in choices.values() for name in choice)}
    for text, choice in choices.items():
        key = plain_spelling(text)
        # "M1 M2" is a list where "M1" and "M2" are machines.
        if len(choice) == 1 and key not in aliases and names.issuperset(key.split()):
            choice = tuple(choice[0].split())
        choice = tuple(each for name in choice for each in aliases.get(plain_spelling(name), (name,)))
        choices[text] = () if any(name in words.ANY_MACHINE for name in choice) else choice
    return choices


def aliases_of(options: ReadOptions) -> dict[str, Choice]:
    """Return what the texts of --machines and --machine-alias stand for."""
    aliases: dict[str, Choice] = {plain_spelling(name): (name,) for name in options.machine_names}
    return aliases | {plain_spelling(text): tuple(names) for text, names in pairs_in(options.machine_alias)}


def _split(text: str) -> Choice:
    if text in words.NO_MACHINE:
        return (text,)
    if not squash(text) or text.casefold() in ("nan", "null"):
        return ()
    if text[0] + text[-1] in ("[]", "{}", "()"):
        text = re.sub("['\"]", "", text[1:-1])
    return tuple(filter(None, (" ".join(name.split()) for name in BETWEEN_MACHINES.split(text))))
