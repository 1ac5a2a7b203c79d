"""What reading a file turns up, gathered so that one run can report all of it."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from horda._base.errors import UsageError

_SCREENFUL = 20
_ANSWER_ONCE = "To answer once for all runs, `horda init FILE` writes the questions into a file of settings."


class Answer:
    """One thing that a file may mean, and the reader's options that say so."""

    def __init__(self, meaning: str, **options: Any) -> None:
        self.meaning, self.options = meaning, options


class QuestionError(UsageError):
    """A refusal of something that could change the plan, and could mean several things."""

    def __init__(self, text: str, *answers: Answer) -> None:
        super().__init__(text)
        self.answers = answers


@dataclass
class Findings:
    """Whoever adds a problem or a question goes on with a stand-in, and no jobs are returned in the end."""

    problems: dict[str, None] = field(default_factory=dict)
    """Faults that only a change of the file or of a flag can mend, in the order found."""
    questions: dict[str, QuestionError] = field(default_factory=dict)
    """By their answers, so that the lists of one file ask each question once."""
    notes: list[str] = field(default_factory=list)
    """How the file was read."""
    warnings: list[str] = field(default_factory=list)
    """Rows that were skipped as no jobs, and figures that look odd."""
    uses: list[tuple[str, str]] = field(default_factory=list)
    """Each column's label, and what became of it."""
    implied: set[str] = field(default_factory=set)
    """What shaped the jobs although no option named it. A stored batch job records this."""
    has_hours: bool = False
    """Whether a table gave working hours."""

    @property
    def refused(self) -> bool:
        return bool(self.problems or self.questions)

    def add(self, error: UsageError) -> None:
        if isinstance(error, QuestionError):
            self.questions.setdefault(repr([answer.options for answer in error.answers]), error)
        else:
            self.problems[str(error)] = None

    def ask(self, text: str, *answers: Answer) -> None:
        self.add(QuestionError(text, *answers))

    @contextmanager
    def noted(self) -> Iterator[None]:
        """Go on after a step that is refused."""
        try:
            yield
        except UsageError as error:
            self.add(error)

    def take_over(self, other: "Findings") -> None:
        """Add the refusals of one of the file's lists."""
        self.problems |= other.problems
        for question in other.questions.values():
            self.add(question)
        self.uses, self.has_hours = self.uses or other.uses, self.has_hours or other.has_hours

    def refuse(self, as_flags: Callable[[dict[str, Any]], str]) -> None:
        """Raise the problems and the questions as one error, if there are any."""
        lines = _screenful(list(self.problems))
        for question in self.questions.values():
            lines.append(str(question))
            lines += [f"  {each.meaning}: {as_flags(each.options)}" for each in question.answers]
        if self.questions:
            raise QuestionError("\n".join([*lines, _ANSWER_ONCE]))
        if lines:
            raise UsageError("\n".join(lines))


def _screenful(problems: list[str]) -> list[str]:
    """Return the first problems. Many that end in the same words do not crowd out the others."""
    seen: Counter[str] = Counter()
    ranks = {}
    for message in problems:
        kind = " ".join(message.split()[-3:])
        seen[kind] += 1
        ranks[message] = seen[kind]
    shown = set(sorted(problems, key=ranks.__getitem__)[:_SCREENFUL])
    lines = [message for message in problems if message in shown]
    if more := len(problems) - len(shown):
        lines.append(f"... and {more:,} more")
    return lines
