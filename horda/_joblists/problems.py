"""All that is wrong with a file, gathered so that one run can report it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from horda._base.errors import UsageError

_SCREENFUL = 20


class Problems:
    """Whoever adds one goes on with a stand-in for the value, and no jobs are returned in the end."""

    def __init__(self) -> None:
        self._kinds: dict[str, str] = {}  # By message.

    def add(self, error: UsageError) -> None:
        message = str(error)
        self._kinds.setdefault(message, " ".join(message.split()[-3:]))

    @contextmanager
    def noted(self) -> Iterator[None]:
        """Go on after a step that is refused."""
        try:
            yield
        except UsageError as error:
            self.add(error)

    @property
    def first(self) -> UsageError | None:
        return next(map(UsageError, self._kinds), None)

    def refuse(self) -> None:
        """Raise them, if there are any. Many that end alike do not crowd out the others."""
        if not self._kinds:
            return
        seen: Counter[str] = Counter()
        ranks = {}
        for message, kind in self._kinds.items():
            seen[kind] += 1
            ranks[message] = seen[kind]
        shown = set(sorted(ranks, key=ranks.__getitem__)[:_SCREENFUL])
        lines = [message for message in ranks if message in shown]
        if more := len(ranks) - len(shown):
            lines.append(f"... and {more:,} more")
        raise UsageError("\n".join(lines)) from None
