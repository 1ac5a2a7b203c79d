"""What the values of a column look like, when its header says nothing."""

import re
from typing import NamedTuple

import numpy as np

from horda._joblists.clock import Chosen
from horda._joblists.shop.cells import choices_in, is_already_here, read_releases
from horda._joblists.table import Cell, cells_of, is_nothing, plain_spelling, squash, texts_of
from horda._joblists.values.dates import looks_like_date
from horda._joblists.values.durations import clock_seconds, rough_sizes
from horda._joblists.values.numbers import holds_value, is_whole
from horda._kernels.arrays import Times

_OVER = (
    r"(job|order)?(completed?|done|finished|cancell?ed|closed|shipped|delivered|dispatched|invoiced|void(ed)?"
    r"|deleted|scrapped|rejected|(on)?hold|blocked|teco|erledigt|fertig|abgeschlossen|storniert|geliefert"
    r"|terminee?|annulee?|livree?|(termin|complet|cancel|finaliz|anul)ad[oa]|concluid[oa]|(complet|annull)at[oa])"
)
_YES = {"yes", "y", "true", "x", "1", "ja", "oui", "si"}
_NO = {"no", "n", "false", "0", "nein", "non"}
_MOSTLY = 0.6
_MOST_STATES = 100
_MOST_MACHINES, _MOST_NUMBERED, _LONGEST_NAME = 50, 12, 40
_LEAST_SHARE_OF_DUE = 0.15


class Sample(NamedTuple):
    """A column of a table that may be spoilt, and the due dates of the same jobs."""

    chosen: Chosen
    due: Times

    def like_machines(self) -> bool:
        """A few labels that repeat, or lists of them."""
        texts = texts_of(self.chosen.jobs, self.chosen.column)
        if len(distinct := set(texts) - {""}) > len(texts) // 2 + _MOST_MACHINES:
            return False
        if any(is_amount(text) for text in distinct):
            return False
        choices = choices_in(texts)
        names = {plain_spelling(name) for choice in choices.values() for name in choice}
        mentions = sum(len(choices[text]) for text in texts)
        if len(names) < 2 or names <= _YES | _NO or max(map(len, names)) > _LONGEST_NAME:
            return False
        if all(map(is_whole, names)):
            is_headed = bool(self.chosen.table.header[self.chosen.column]) and self.chosen.unit is None
            return is_headed and "0" not in names and len(names) <= min(mentions / 2, _MOST_NUMBERED)
        return len(names) <= min(mentions * 2 / 3, _MOST_MACHINES)

    def like_releases(self) -> bool:
        """Times on the scale of the due dates, which mostly come before them."""
        chosen = self.chosen
        cells = cells_of(chosen.jobs, chosen.column)
        filled = [
            at for at, cell in enumerate(cells) if not is_nothing(cell) and not is_already_here(cells[at])
        ]
        timed = [at for at in filled if self._is_on_scale(cells[at])]
        if len(timed) <= _MOSTLY * len(filled) or _counts_up(cells):
            return False
        releases = read_releases(chosen._replace(jobs=[chosen.jobs[at] for at in timed]))
        due = self.due[timed]
        before = np.count_nonzero((releases < due) | (releases == 0)) + sum(
            cell is not None and is_already_here(cell) for cell in cells
        )
        if not releases.any() or before <= _MOSTLY * sum(not is_nothing(cell) for cell in cells):
            return False
        return chosen.clock.dated or bool(releases.max() >= _LEAST_SHARE_OF_DUE * np.quantile(due, 0.25))

    def _is_on_scale(self, cell: Cell) -> bool:
        if looks_like_date(cell):
            return self.chosen.clock.options.start is not None
        if self.chosen.clock.dated:
            return clock_seconds(cell) is not None
        return holds_value(cell) and bool(rough_sizes(cell))


def finished_words(title: str, texts: list[str]) -> list[str]:
    """Return the cells that say that a job is over or held back, each in one spelling."""
    distinct = dict.fromkeys(texts)
    if len(distinct) > _MOST_STATES:
        return []
    spelled = {plain_spelling(text): text for text in reversed(distinct)}
    if re.fullmatch(_OVER, squash(title)) and set(spelled) <= {"", *_YES, *_NO}:
        return [text for key, text in spelled.items() if key in _YES]
    words = [text for text in distinct if text in spelled.values() and len(text) <= _LONGEST_NAME]
    return [text for text in words if re.fullmatch(_OVER, squash(text).lstrip("0123456789"))]


def is_amount(text: str) -> bool:
    """Whether it is a fraction, a duration or a date. "1,2" and "1/2/3" may be machines."""
    if not holds_value(text) or re.fullmatch(r"\d+([,;] ?\d+)*|\d\d?(/\d\d?)*/\d", text):
        return False
    return looks_like_date(text) or text.endswith("%") or bool(rough_sizes(text))


def _counts_up(cells: list[Cell]) -> bool:
    """Whether it just numbers the rows."""
    if not all(map(is_whole, cells)):
        return False
    numbers = sorted(int(str(cell)) for cell in cells)
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))
