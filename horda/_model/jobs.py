"""Jobs as solvers see them, and the features that tell one problem from another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints

Features = frozenset[str]
"""Names of the optional fields of `Ticks`."""

PLAIN, WEIGHTS = Features(), Features({"weights"})

BARRED = -1
"""The time of a job on a machine that cannot run it."""
NO_TYPE = -1
"""The state of a machine that is set up for nothing."""

_WORDS = {"weights": "weights", "release": "release dates", "machines": "machines", "setups": "setups"}
_NEUTRAL = {"weights": 1, "release": 0}  # What every job has where the column is absent.

ALL_FEATURES = Features(_WORDS)


class Machines(NamedTuple):
    free_from: Ints
    times: Ints | None = None
    """By job and machine, or `BARRED`. Without it, a job takes its `processing` on any machine."""

    def taken(self, jobs: Ints) -> "Machines":
        return self if self.times is None else self._replace(times=self.times[jobs])


class Setups(NamedTuple):
    """What a job waits for after the one before it: an entry of a table, or else its own time."""

    types: Ints
    """By job, as are `first` and `own`."""
    first: Ints
    """Its setup on a machine that is set up for nothing."""
    own: Ints
    """Its setup after a job of another type, if there are no tables."""
    tables: Ints | None
    """From type to type: one table for all machines, or one for each."""
    set_up_for: Ints
    """By machine: a type, or `NO_TYPE`."""

    def taken(self, jobs: Ints) -> "Setups":
        return self._replace(types=self.types[jobs], first=self.first[jobs], own=self.own[jobs])

    def between(self, machine: int, before: Ints, jobs: Ints) -> Ints:
        """The setup of each of some jobs when the machine is set up for the type ``before``."""
        if self.tables is None:
            change = self.own[jobs] * (before != self.types[jobs])
        else:
            change = self.tables[machine % len(self.tables)][before, self.types[jobs]]
        return np.where(before == NO_TYPE, self.first[jobs], change)


class Ticks(NamedTuple):
    """Jobs in whole numbers. A field that cannot change which plan is best is None."""

    processing: Ints
    """On the machine that is quickest for the job."""
    due: Ints
    weights: Ints | None = None
    release: Ints | None = None
    machines: Machines | None = None
    """Without them there is one, which is free from time 0."""
    setups: Setups | None = None

    @property
    def features(self) -> Features:
        """What a solver must heed. Weights count unless all are equal and positive."""
        return Features([name for name in _WORDS if getattr(self, name) is not None])

    @property
    def free_from(self) -> Ints:
        """By machine."""
        return np.zeros(1, np.int64) if self.machines is None else self.machines.free_from

    @property
    def times(self) -> Ints | None:
        """By job and machine, if they differ."""
        return None if self.machines is None else self.machines.times

    def taken(self, jobs: Ints) -> "Ticks":
        """Some of the jobs, or all in another order."""
        columns = [None if column is None else column[jobs] for column in self[:4]]
        return Ticks._make([*columns, *(part and part.taken(jobs) for part in self[4:])])

    def after(self, sequences: Sequence[Ints], finish: Ints) -> "Ticks":
        """The same jobs, with the machines as some first sequences leave them. ``finish`` is by job."""
        free_from, setups = self.free_from.copy(), self.setups
        setups = setups and setups._replace(set_up_for=setups.set_up_for.copy())
        for machine, sequence in enumerate(sequences):
            if len(sequence):
                free_from[machine] = finish[sequence[-1]]
                if setups:
                    setups.set_up_for[machine] = setups.types[sequence[-1]]
        return self._replace(machines=Machines(free_from, self.times), setups=setups)

    def widened(self, features: Features) -> "Ticks":
        """The same jobs, for a solver that expects any weights and release dates among ``features``."""
        if not (absent := [name for name in _NEUTRAL if name in features and getattr(self, name) is None]):
            return self
        columns: dict[str, Any] = {name: np.full_like(self.due, _NEUTRAL[name]) for name in absent}
        return self._replace(**columns)


def in_words(features: Features) -> str:
    *others, last = (words for name, words in _WORDS.items() if name in features)
    return f"{', '.join(others)} and {last}" if others else last
