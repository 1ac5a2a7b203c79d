"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

import time
from datetime import timedelta
from typing import Self

from rich import progress
from rich.console import Console

from horda._for_batch import say

_SECONDS_BETWEEN_LINES = 10.0


def clock(seconds: float) -> str:
    """A duration as H:MM:SS."""
    return str(timedelta(seconds=round(seconds)))


class Progress:
    """A context manager that shows how much of `total` is done, the rate and the time left.

    `done` is what an earlier run did; it does not count towards the rate.
    """

    def __init__(self, title: str, total: float, unit: str, done: float = 0) -> None:
        self._title, self._total, self._unit = title, total, unit
        self._done_before = done
        self._started = self._last_line = time.monotonic()
        self._bar = progress.Progress(
            progress.TextColumn(title, markup=False),
            progress.BarColumn(bar_width=20),
            progress.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task(self._describe(done, ""), total=total, completed=int(done))
        self._on_terminal = self._bar.console.is_interactive

    def __enter__(self) -> Self:
        if self._on_terminal:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._on_terminal:
            self._bar.stop()

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.monotonic() - self._started

    def update(self, done: float, detail: str = "") -> None:
        """Show that `done` units are done in all. A `detail` takes the place of the plain rate."""
        text = self._describe(done, detail)
        if self._on_terminal:
            self._bar.update(self._task, completed=done, description=text)
        elif time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            say(f"{self._title}: {text}")

    def _describe(self, done: float, detail: str) -> str:
        count = f"{done:,.0f}/{self._total:,.0f} {self._unit}"
        if done <= self._done_before:
            return f"{count}, {clock(self.seconds)} so far"
        rate = (done - self._done_before) / self.seconds
        left = max(self._total - done, 0) / rate
        return f"{count}, {detail or f'{rate:,.1f}/s'}, {clock(left)} left"
