"""Columns of weights, penalties and priorities, and masses that look like them."""

import re

from horda._joblists.findings import Answer, QuestionError
from horda._joblists.listing import pairs_as_texts
from horda._joblists.roles import words
from horda._joblists.roles.evidence import comparable, size
from horda._joblists.roles.headings import is_clear, likely_role, read_heading
from horda._joblists.roles.jobs import Jobs, Verdict
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Column, as_text, first_spellings, words_of
from horda._joblists.values.numbers import is_number
from horda._joblists.values.weights import without_signs

_HEAVIEST_WEIGHT = 100  # Of the weights in published sets. Larger numbers are more often masses.
_MOST_RANKS = 12


def judge_weights(column: Column, jobs: Jobs) -> Verdict:
    options = jobs.options
    if _has_unit_of_mass(column) or options.weight_column is not None:
        return None
    if options.weight_values or (options.weighted and _is_weight(column)):
        return Role.WEIGHT
    if not _is_weight(column):
        is_settled = options.weighted and any(map(_is_weight, jobs.columns))
        return priorities_question(column) if jobs.varies(column) and not is_settled else None
    if set(map(comparable, column.values)) == {1}:
        return None
    if _may_be_mass(column, jobs):
        answer = Answer("If it is what lateness costs", weight_column=column.argument)
        return column.question(
            "it may be a mass or a size", answer, column.without("If it describes the jobs")
        )
    return Role.WEIGHT


def like_priorities(column: Column, *, describes: bool) -> bool:
    """Whether it has a word such as Rush, or under an unknown header only words such as High and Low."""
    labels = list(map(as_text, column.values)) if len(column.values) <= _MOST_RANKS else []
    weights = list(map(_suggested_weight, labels))
    return max(words.PRIORITIES) in weights or (bool(weights) and all(weights) and not describes)


def is_in_words(column: Column) -> bool:
    return not any(map(is_number, without_signs(column).values))


def priorities_question(column: Column) -> QuestionError:
    labels = list(dict.fromkeys(first_spellings(column.texts)))
    ignored = column.without("If all jobs count the same")

    def weighed(meaning: str, weights: dict[str, float]) -> Answer:
        return Answer(meaning, weight_column=column.argument, weight_values=",".join(pairs_as_texts(weights)))

    if not all(map(is_number, without_signs(column).values)):
        suggested = {label: _suggested_weight(label) or (3 if label in words.YES else 1) for label in labels}
        answer = weighed("To weigh them, with numbers of your own", suggested)
        return column.question("it holds priorities, and a plan needs a weight for each", answer, ignored)
    answers = [Answer("If a larger number counts more", weight_column=column.argument), ignored]
    if len(labels) <= _MOST_RANKS:
        ranks = sorted(labels, key=lambda label: (not label, size(label)))
        turned = {label: len(ranks) - at for at, label in enumerate(ranks)}
        answers.insert(0, weighed(f"If {ranks[0]} is the most urgent", {**turned}))
    return column.question("it may hold ranks or weights", *answers)


def _suggested_weight(label: str) -> float | None:
    return next((weight for weight, known in words.PRIORITIES.items() if label in known), None)


def _is_weight(column: Column) -> bool:
    """Whether it has numbers under a clear header."""
    is_headed = is_clear(column.title) and likely_role(column.title) is Role.WEIGHT
    return is_headed and not is_in_words(column) and not _has_unit_of_mass(column)


def _has_unit_of_mass(column: Column) -> bool:
    first = as_text(next(iter(column.values), None)).lstrip("0123456789., ")
    return first in words.UNITS_OF_MASS or read_heading(column.title).remark in words.UNITS_OF_MASS


def _may_be_mass(column: Column, jobs: Jobs) -> bool:
    title = column.title.casefold()
    if not words.MASSES.are_in(title) or re.search("late|tard|delay", title):
        return False
    is_heavy = max(map(size, column.values)) > _HEAVIEST_WEIGHT and "w" not in words_of(title)
    is_beside_sizes = jobs.has_beside(column, words.SIZES) or jobs.has_beside(column, words.GOODS)
    return is_heavy or is_beside_sizes or "total" in title
