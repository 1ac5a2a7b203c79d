"""What the guides that choose jobs share: their target, their pass, and the form of their labels."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.limits import Limits
from horda._learning.decisions import Decisions, Score
from horda._learning.design import Design
from horda._learning.guide import CHOICE_COLUMNS, Generator, Guide, Input, Output, Rows
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks

_COLUMNS = {"weight": np.int64, "release": np.int64, "finish": np.int64}


def choosing_guide(
    name: str,
    width: int,
    most_candidates: int,
    choose: Callable[[Incumbent, Score, Limits], None],
    generator: Generator,
    reference: Callable[[Incumbent], None],
    shipped: Path,
) -> Guide:
    """Its generator and its features, which the labels hold, have the same ``name``."""

    def run(best: Incumbent, design: Design, weights: Mapping[str, Floats32], _: str, limits: Limits) -> None:
        from horda._learning.scorer import scorer

        choose(best, scorer(design, weights), limits)

    return Guide(
        generators={name: generator._replace(columns=CHOICE_COLUMNS)},
        inputs={name: Input(width, ("features",), most_candidates)},
        outputs={"choice": Output((name,), ("choice",), chooses=True)},
        run=run,
        choose=choose,
        reference=reference,
        columns=_COLUMNS,
        shipped=shipped,
    )


def choice_label(
    decisions: Decisions, jobs: Ticks, finish: Ints, now: int, costs: Ints, stake: float, proven: bool
) -> Rows:
    """The present decision, with times from ``now``.

    ``finish`` is by job in the best plan known, and ``costs`` are those with each candidate chosen.
    """
    assert jobs.weights is not None
    left = np.flatnonzero(decisions.is_left)
    due, weight, finish = jobs.due[left] - now, jobs.weights[left], finish[left] - now
    optimum = int(weight @ np.maximum(finish - due, 0))
    by_row = {"n": len(left), "optimum": optimum, "proven": proven or not optimum, "stake": stake}
    label = {name: np.array([value]) for name, value in (by_row | {"choices": len(costs)}).items()}
    label |= {"processing": jobs.processing[left], "due": due, "weight": weight, "finish": finish}
    if jobs.release is not None:
        label["release"] = np.maximum(jobs.release[left] - now, 0)
    # Three digits are plenty, and halve the files.
    features = decisions.features.astype(np.float16).astype(np.float32)
    return label | {
        "candidates": left.searchsorted(decisions.candidates),
        "regret": costs - optimum,
        "features": features,
    }


def stretches(jobs: int, walks: int) -> list[tuple[int, int]]:
    """A pass in equal parts: the jobs that are left at the start and at the end of each."""
    left = np.unique(np.linspace(0, jobs, walks + 1).astype(int))[::-1].tolist()
    return list(pairwise(left))
