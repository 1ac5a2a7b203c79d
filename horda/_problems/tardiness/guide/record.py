"""The guide for total tardiness. Its kernels are imported when they are first needed."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from horda._kernels.arrays import Floats32
from horda._kernels.limits import Limits
from horda._learning.design import Design
from horda._learning.estimating import EstimatingGuide, Examples
from horda._learning.guide import (
    DECISION_COLUMNS,
    Generator,
    Input,
    Labelling,
    Leading,
    Output,
    Outputs,
    Rows,
)
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.tardiness.drafting.distant import TIES
from horda._problems.tardiness.drafting.rows import Drafts
from horda._problems.tardiness.greedy import run_horda
from horda._problems.tardiness.guide.near_ties import FEATURES

_DRAFT_COLUMNS = {"draft": np.int32, "surcharge": np.float32, "margin": np.float32}
"""The fields of `Drafts`."""


def _rows(generator: str, jobs: Incumbent, how: Labelling) -> Iterator[Rows]:
    from horda._problems.tardiness.guide.harvest import labels_by

    for labels in labels_by(generator, jobs, how):
        rows = {name: getattr(labels, name) for name in ("processing", "due", "optimum", *DECISION_COLUMNS)}
        rows |= dict(zip(_DRAFT_COLUMNS, labels.drafts or (), strict=False), n=np.diff(labels.offsets))
        yield {name: values for name, values in rows.items() if values is not None}


def _graph_memory(jobs: int) -> int:
    """Labels need the whole graph, unpruned."""
    return jobs**3 // 32


class TardinessGuide(EstimatingGuide):
    columns = _DRAFT_COLUMNS
    shipped = Path(__file__).with_name("shipped.npz")

    def __init__(self) -> None:
        self.generators = {
            "subproblems": Generator(partial(_rows, "subproblems"), lambda jobs: jobs**6 // 10_000),
            "whole": Generator(partial(_rows, "whole"), _graph_memory),
            "siblings": Generator(partial(_rows, "siblings"), _graph_memory, DECISION_COLUMNS),
            "drafts": Generator(
                partial(_rows, "drafts"), _graph_memory, (*DECISION_COLUMNS, *_DRAFT_COLUMNS)
            ),
        }
        self.inputs = {
            "paper": Input(2),
            "rich": Input(16),
            "near-ties": Input(FEATURES, tuple(_DRAFT_COLUMNS), TIES),
        }
        self.outputs = {
            "sumproc": Output(("paper", "rich"), ("squared",)),
            "gapeddinv": Output(("paper", "rich"), ("squared",)),
            "correction": Output(("paper", "rich"), ("squared", "siblings"), sums_steps=True),
            "draft-gain": Output(
                ("near-ties",), ("squared", "siblings", "regret"), sums_steps=True, good_untrained=True
            ),
        }

    def harvest(self, generator: str, best: Incumbent, how: Labelling) -> Iterator[Any]:
        from horda._problems.tardiness.guide.harvest import labels_by

        return labels_by(generator, best, how)

    def examples(self, design: Design, rows: Rows) -> Examples:
        from horda._problems.tardiness.guide.features import encode, network_target

        drafts = Drafts(*(rows[name] for name in _DRAFT_COLUMNS)) if design.reads_drafts else None
        encoded = encode(design, np.append(0, np.cumsum(rows["n"])), rows["processing"], rows["due"], drafts)
        # A draft without tardiness is taken as it is.
        scale = np.where(encoded.base > 0, encoded.scale, 0) if drafts else encoded.scale
        return Examples(
            encoded.features, network_target(design, encoded, rows["optimum"]), encoded.base, scale
        )

    def estimate(self, design: Design, weights: Mapping[str, Floats32], jobs: Ticks) -> float:
        from horda._problems.tardiness.guide.drafted import estimate_from_draft
        from horda._problems.tardiness.guide.regressor import estimate

        way = estimate_from_draft if design.reads_drafts else estimate
        return way(design, weights, jobs.processing, jobs.due)

    def run(
        self,
        best: Incumbent,
        design: Design,
        weights: Mapping[str, Floats32],
        how: Leading,
        limits: Limits,
    ) -> None:
        from horda._problems.tardiness.guide.drafted import run_drafted
        from horda._problems.tardiness.guide.regressor import network_regressor

        if design.reads_drafts:
            run_drafted(best, design, weights, how.decomposition, limits)
        else:
            run_horda(best, network_regressor(design, weights, len(best.p)), how.decomposition, limits)

    def consult(
        self, best: Incumbent, design: Design, outputs: Outputs, how: Leading, limits: Limits
    ) -> None:
        from horda._problems.tardiness.guide.drafted import consult_drafted
        from horda._problems.tardiness.guide.regressor import consulting_regressor

        if design.reads_drafts:
            consult_drafted(best, outputs, how.decomposition, limits)
        else:
            run_horda(best, consulting_regressor(design, outputs, len(best.p)), how.decomposition, limits)
