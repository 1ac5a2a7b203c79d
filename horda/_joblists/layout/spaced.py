"""A header pasted with single spaces, where only the words can tell which of them belong together."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from horda._joblists.roles.headings import read_heading
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import squash

_MOST_WORDS, _LONGEST_TITLE, _LONGEST_UNKNOWN = 24, 6, 2
_OWN_COLUMN = {"job", "jobs", "task", "order"}
_SECOND_WORDS = {"time", "times", "date", "dates"}


@lru_cache(maxsize=256)
def join_titles(words: tuple[str, ...], width: int, given: frozenset[str]) -> tuple[str, ...]:
    """Join words into `width` titles if there is one best way. Otherwise the result has another length.

    `given` are the titles that the user typed, squashed.
    """
    words = _glued(tuple(_with_given(words, given)))
    if not width < len(words) <= _MOST_WORDS:
        return words
    ways = {tuple(read_heading(title).role for title in way): way for way in _ways(words, width)}
    fewest = min((roles.count(None) for roles in ways), default=0)
    best = [way for roles, way in ways.items() if roles.count(None) == fewest]
    return best[0] if len(best) == 1 else words


def _with_given(words: tuple[str, ...], given: frozenset[str]) -> Iterator[str]:
    at = 0
    while at < len(words):
        sizes = range(min(_LONGEST_TITLE, len(words) - at), 1, -1) if given else ()
        size = next((size for size in sizes if _is_given(words[at : at + size], given)), 1)
        yield " ".join(words[at : at + size])
        at += size


def _is_given(words: tuple[str, ...], given: frozenset[str]) -> bool:
    return bool(squash(words[0])) and squash(" ".join(words)) in given


def _glued(words: tuple[str, ...]) -> tuple[str, ...]:
    """Join what is never two columns: "Due Date", and a word with the brackets after it."""
    titles = list(words[:1])
    for before, word in pairwise(words):
        in_brackets = word.startswith(("(", "[")) or titles[-1].count("(") > titles[-1].count(")")
        role = read_heading(before).role if len(before) > 2 and squash(word) in _SECOND_WORDS else None
        phrase = role in (Role.PROCESSING, Role.DUE) and read_heading(f"{before} {word}").role is role
        if in_brackets or phrase:
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return tuple(titles)


def _ways(words: tuple[str, ...], width: int) -> Iterator[tuple[str, ...]]:
    if not words or not width:
        if not words and not width:
            yield ()
        return
    for size in range(1, min(_LONGEST_TITLE, len(words) - width + 1) + 1):
        if size == 1 or _is_title(words[:size]):
            yield from ((" ".join(words[:size]), *rest) for rest in _ways(words[size:], width - 1))


def _is_title(words: tuple[str, ...]) -> bool:
    role = read_heading(" ".join(words)).role
    if role is None:
        known = any(read_heading(word).role not in (None, Role.NAME) for word in words)
        return len(words) <= _LONGEST_UNKNOWN and not known
    # "Job Duration" and "p d" would each be understood as one title, but are two.
    ends = {squash(words[0]), squash(words[-1])}
    return role is Role.NAME or not (ends & _OWN_COLUMN or min(map(len, words)) == 1)
