"""What the network sees of a subproblem and what its output means, for training and inference alike.

A subproblem starts at time 0 and has its jobs in due-date order. Each target has a base and a scale:

==========  =====================  =====================
target      base                   estimate for output y
==========  =====================  =====================
sumproc     0                      scale * y
gapeddinv   the tardiness of EDD   base * (2 - 1 / y)
correction  that of the baseline   base - scale * y
draft-gain  that of the draft      base - scale * y
==========  =====================  =====================
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from horda._base.errors import UsageError
from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import kernel, step, variable
from horda._learning.design import Design, feature_count
from horda._learning.guide import Outputs
from horda._problems.search.moves import Line, best_move
from horda._problems.tardiness.baseline import Baseline, fill_baseline, new_baseline
from horda._problems.tardiness.drafting.rows import Drafts, draft_each
from horda._problems.tardiness.guide.near_ties import new_reading, read_drafts, squash

FeatureSet = Literal["paper", "rich", "near-ties"]
Target = Literal["sumproc", "gapeddinv", "correction", "draft-gain"]

SUMPROC, GAPEDDINV, CORRECTION = range(3)

_MOVE_REACH = 24
_CORRECTION_UNIT = 0.25  # Of the mean processing time, for each job.


class Encoded(NamedTuple):
    features: Floats32
    """A row for each job that the network reads."""
    base: Floats
    scale: Floats


class Encoder(NamedTuple):
    rich: bool
    target: int
    baseline: Baseline
    line: Ints
    """The columns of a `Line`, whose weights stay 1."""


def new_encoder(design: Design, n: int) -> Encoder:
    """An encoder for subproblems of up to n jobs."""
    line = np.ones((len(Line._fields), n), np.int64)
    return Encoder(design.features == "rich", get_args(Target).index(design.target), new_baseline(n), line)


def new_encoded(design: Design, rows: int, jobs: int) -> Encoded:
    return Encoded(np.empty((jobs, feature_count(design)), np.float32), np.empty(rows), np.empty(rows))


def encode(
    design: Design, offsets: Ints, processing: Ints, due: Ints, drafts: Drafts | None = None
) -> Encoded:
    """Encode the subproblems ``offsets[i]:offsets[i + 1]``.

    The ``near-ties`` features are of ``drafts``, which take some milliseconds each to make if none are given.
    """
    if design.chooses:
        raise UsageError(
            f"The {design.problem} guide's features are in its labels. Only plain lists are encoded."
        )
    offsets, processing, due = (np.require(a, np.int64, ["C", "W"]) for a in (offsets, processing, due))
    _check_rows(offsets, processing, due)
    rows, largest = len(offsets) - 1, int(np.diff(offsets).max(initial=0))
    if design.reads_drafts:
        drafts = _checked(drafts, offsets) if drafts else draft_each(offsets, processing, due)
        reading = new_reading(rows, largest)
        read_drafts(reading, offsets, processing, due, drafts)
        return Encoded(reading.features[: reading.offsets[-1]], reading.base, reading.scale)
    encoded = new_encoded(design, rows, len(processing))
    _encode_rows(new_encoder(design, largest), offsets, processing, due, encoded)
    return encoded


def _check_rows(offsets: Ints, processing: Ints, due: Ints) -> None:
    """Kernels check no index, so neither these nor `_checked` drafts may point outside their rows."""
    if not len(offsets) or offsets[0] < 0 or np.any(np.diff(offsets) < 0) or offsets[-1] > len(processing):
        raise UsageError(f"The offsets must rise, within the {len(processing)} jobs.")
    if len(processing) != len(due):
        raise UsageError(f"There are {len(processing)} processing times and {len(due)} due dates.")


def _checked(drafts: Drafts, offsets: Ints) -> Drafts:
    order, sizes = np.asarray(drafts.order), np.diff(offsets)
    if offsets[0] or any(np.shape(column) != (offsets[-1],) for column in drafts):
        raise UsageError("The drafts are not of these subproblems: they have another number of jobs.")
    whole = np.require(order, np.int64, ["C", "W"])
    in_rows = np.all((whole == order) & (whole >= 0) & (whole < np.repeat(sizes, sizes)))
    if not in_rows or not np.bincount(whole + np.repeat(offsets[:-1], sizes), minlength=len(whole)).all():
        raise UsageError("The drafts are not of these subproblems: an order must hold each of its jobs once.")
    payments = [np.require(column, np.float32, ["C", "W"]) for column in drafts[1:]]
    if not np.isfinite(payments).all():
        raise UsageError("The drafts' surcharges and margins must be finite.")
    return Drafts(whole, *payments)


def network_target(design: Design, encoded: Encoded, optimum: Ints) -> Floats:
    """The outputs that would give exactly these optima."""
    if design.target == "gapeddinv":
        return 1 / (1 + (encoded.base - optimum) / np.maximum(encoded.base, 1))
    return (optimum if design.target == "sumproc" else encoded.base - optimum) / encoded.scale


def outputs_of_rows(outputs: Outputs, features: Floats32, offsets: Ints, rows: Ints) -> Floats:
    """Ask a network about some of the rows ``offsets[row]:offsets[row + 1]``, all at once."""
    if not len(rows):
        return np.empty(0)
    jobs = np.concatenate([features[offsets[row] : offsets[row + 1]] for row in rows])
    return np.array(outputs(jobs, offsets[rows + 1] - offsets[rows]), np.float64)


@step
def decode(target: int, base: float, scale: float, output: float) -> float:
    if target == SUMPROC:
        return scale * output
    if target == GAPEDDINV:
        return base * (2 - 1 / max(output, 0.5))  # No optimum is negative.
    return max(base - scale * output, 0.0) if base else 0.0


@kernel
def _encode_rows(encoder: Encoder, offsets: Ints, processing: Ints, due: Ints, out: Encoded) -> None:
    for row in range(len(offsets) - 1):
        begin, end = offsets[row], offsets[row + 1]
        out.base[row], out.scale[row] = 0, 1
        if begin < end:
            features = out.features[begin:end]
            out.base[row], out.scale[row] = encode_row(
                encoder, processing[begin:end], due[begin:end], features
            )


@step
def encode_row(encoder: Encoder, p: Ints, d: Ints, features: Floats32) -> tuple[float, float]:
    """Fill in one subproblem's features, and return its base and scale."""
    total, edd_cost = _run_by_due_date(p, d)
    cost = mdd_cost = 0
    horizon, span = float(max(total, d[-1], 1)), float(max(total, 1))
    if encoder.rich or encoder.target == CORRECTION:
        cost, mdd_cost = fill_baseline(encoder.baseline, p, d)
    if encoder.rich:
        _describe_jobs(p, d, encoder.baseline.margin, span, (mdd_cost - cost) / span, features)
        _describe_baseline(encoder, p, d, span, features)
    else:
        for job in range(len(p)):
            features[job, 0], features[job, 1] = p[job] / horizon, d[job] / horizon
    if encoder.target == CORRECTION:
        return float(cost), _CORRECTION_UNIT * span / len(p)
    return float(edd_cost if encoder.target == GAPEDDINV else 0), horizon


@step
def needs_network(encoder: Encoder, p: Ints, d: Ints) -> bool:
    """If no job need be late, the base is 0, and so is the estimate of every target that has one."""
    return len(p) > 0 and (encoder.target == SUMPROC or _run_by_due_date(p, d)[1] > 0)


@step
def _run_by_due_date(p: Ints, d: Ints) -> tuple[int, int]:
    """The total processing time, and the tardiness of EDD."""
    total = cost = 0
    for job in range(len(p)):
        total += p[job]
        cost += max(total - d[job], 0)
    return total, cost


@step
def _describe_jobs(p: Ints, d: Ints, margin: Floats, span: float, saving: float, features: Floats32) -> None:
    """All features are ratios of times, and bounded, so that they carry over to any size and unit."""
    mean, size = span / len(p), len(p) ** -0.5
    finish = 0
    for job in range(len(p)):
        finish += p[job]
        row = features[job]
        row[0] = min(p[job] / mean, 4.0) - 1
        row[1] = 2 * squash(d[job] / span)
        row[2] = 2 * squash((finish - d[job]) / span)
        row[3] = squash((finish - d[job]) / (2 * mean))
        row[4] = squash((d[job] - d[max(job - 1, 0)]) / mean)
        row[5] = squash(margin[job] / (2 * mean))
        row[6] = squash(saving)
        row[7] = 3 * size


@step
def _describe_baseline(encoder: Encoder, p: Ints, d: Ints, span: float, features: Floats32) -> None:
    n, mean, columns = len(p), span / len(p), encoder.line
    line = Line(columns[0][:n], columns[1][:n], columns[2][:n], columns[3][:n], columns[4][:n])
    finish = late_after = 0
    for place in range(n):
        job = line.job[place] = encoder.baseline.order[place]
        finish += p[job]
        line.p[place], line.d[place], line.finish[place] = p[job], d[job], finish
        late_after += finish > d[job]
    for place in range(n):
        job, lateness = line.job[place], line.finish[place] - line.d[place]
        late_after -= lateness > 0
        target, gain = best_move(line, place, variable(_MOVE_REACH))
        row = features[job]
        row[8] = line.finish[place] / span
        row[9] = lateness > 0
        row[10] = squash(lateness / mean)
        row[11] = squash((place - job) / 4)
        row[12] = late_after / n
        row[13] = squash(late_after / 8)
        row[14] = 4 * squash(gain / (2 * mean))
        row[15] = squash((target - place) / 4)
