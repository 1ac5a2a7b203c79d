"""Turns one parent instance into labelled subproblems, by any of the generators."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._learning.guide import Labelling
from horda._model.incumbent import Incumbent
from horda._problems.tardiness.exact.solver import solve_exactly
from horda._problems.tardiness.guide.labels import CHUNK_JOBS, Labels
from horda._problems.tardiness.guide.siblings import draft_labels, sibling_labels
from horda._problems.tardiness.memo import ROOT, Memo, fill_memo, list_jobs

LabelGenerator = Literal["subproblems", "whole", "siblings", "drafts"]


def labels_by(generator: str, jobs: Incumbent, how: Labelling) -> Iterator[Labels]:
    if not len(jobs.p):
        return
    if generator == "subproblems":
        yield from _memo_labels(jobs.p, jobs.d, how.decomposition, how.limits)
    elif generator == "whole":
        solve_exactly(jobs, how.limits)
        yield Labels(np.array([0, len(jobs.p)]), jobs.p, jobs.d, np.array([jobs.cost]))
    else:
        yield from (draft_labels if generator == "drafts" else sibling_labels)(
            jobs.p, jobs.d, how.decomposition, how.walks, how.seed, how.limits
        )


def _memo_labels(p: Ints, d: Ints, decomposition: str, limits: Limits) -> Iterator[Labels]:
    memo = fill_memo(p, d, decomposition, limits)
    ends = np.cumsum(memo.entries["size"], dtype=np.int64)
    cuts = np.unique([ROOT, *ends.searchsorted(np.arange(CHUNK_JOBS, ends[-1], CHUNK_JOBS)), len(ends)])
    for begin, end in pairwise(cuts.tolist()):
        offsets = ends[begin - 1 : end] - ends[begin - 1]
        processing, due = np.empty((2, offsets[-1]), np.int64)
        _write_out(memo, p, d, begin, offsets, processing, due)
        yield Labels(offsets, processing, due, memo.entries["optimum"][begin:end].copy())


@kernel
def _write_out(memo: Memo, p: Ints, d: Ints, begin: int, offsets: Ints, processing: Ints, due: Ints) -> None:
    for row in range(len(offsets) - 1):
        list_jobs(memo, begin + row, processing[offsets[row] :])
        for at in range(offsets[row], offsets[row + 1]):
            job = processing[at]
            processing[at], due[at] = p[job], d[job] - memo.entries[begin + row].start
