"""A layout that was guessed, and how to refuse a file without passing the guess off as a fact."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from horda._base.errors import UsageError


class Guess(NamedTuple):
    """How a grid was taken, as in "with row 2 as its header", and how its `first_rows` were read."""

    source: str
    taken: str
    first_rows: str
    sure: bool
    """Whether headers name both times. A refusal is then seldom the fault of the guess."""

    def refusal(self, error: UsageError) -> UsageError:
        """Return a refusal that gives `error` as what came of the guess."""
        cause = str(error).removeprefix(self.source).lstrip(",: ")
        return UsageError(
            f"{self.source}: no layout fits. {self.first_rows}\n"
            f"Taken {self.taken}, it fails: {cause}.\n"
            "To say where the times are, give --processing-column and --due-column, each a header or a "
            "number from 1, and if need be --format or --separator."
        )


@contextmanager
def trying(guess: Guess | None) -> Iterator[None]:
    """Within, a refusal may be the fault of the guess, unless that is sure."""
    try:
        yield
    except UsageError as error:
        if guess is None or guess.sure:
            raise
        raise guess.refusal(error) from None
