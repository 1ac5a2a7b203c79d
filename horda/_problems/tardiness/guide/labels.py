"""Solved subproblems as flat arrays."""

from typing import NamedTuple

from horda._kernels.arrays import Ints, Ints32
from horda._problems.tardiness.drafting.rows import Drafts

CHUNK_JOBS = 1 << 18
"""About how many jobs the rows of one `Labels` hold together."""


class Labels(NamedTuple):
    """Row i has the jobs ``offsets[i]:offsets[i + 1]``, at least one, in due-date order from time 0.

    Sibling labels also say which decision a row belongs to. A split has a row for each side that is not
    empty, and costs its tardiness plus their optima. The rows of a node are adjacent. Those of the ``drafts``
    generator come with the schedules that the pass had for them.
    """

    offsets: Ints
    processing: Ints
    due: Ints
    optimum: Ints
    node: Ints32 | None = None
    split: Ints32 | None = None
    split_tardiness: Ints | None = None
    drafts: Drafts | None = None
