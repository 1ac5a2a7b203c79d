"""A toy problem with idle time, and a toy guide for it: one machine, and jobs that arrive.

CONTRIBUTING.md gives this file as its example. It is far too slow for more than seven jobs.
"""

from itertools import permutations

import numpy as np

from horda._kernels.decorators import kernel
from horda._learning.estimating import EstimatingGuide, Examples
from horda._learning.guide import Generator, Input, Output
from horda._learning.network import forward, new_network
from horda._model.families import Family
from horda._model.jobs import Features, Ticks
from horda._problems.problem import Method, Problem, run_guide

RELEASE = Features({"release"})


def draw(sampler, pmax, rdd, tf):
    processing = sampler.uniform(1, pmax)
    release = sampler.uniform(1, int(processing.sum()))
    return Ticks(processing, release + sampler.uniform(0, pmax), release=release)


def cost(jobs, order):
    """The solver's own arithmetic, which `solve` checks against the timetable."""
    now = total = 0
    for job in order:
        now = max(now, jobs.release[job]) + jobs.processing[job]
        total += max(now - jobs.due[job], 0)
    return int(total)


def try_every_order(best, limits, _=None):
    optimum, order = min((cost(best.jobs, order), order) for order in permutations(range(len(best.p))))
    best.offer(np.array(order))
    best.raise_bound(optimum)


def first_come(best, *_):
    best.offer(np.argsort(best.jobs.release, kind="stable"))


def swap_neighbours(best, limits):
    for place in range(len(best.p) - 1):
        order = best.order.copy()
        order[[place, place + 1]] = order[[place + 1, place]]
        best.offer(order)


def each_alone(best, limits):
    best.raise_bound(int(np.maximum(best.jobs.release + best.p - best.d, 0).sum()))


def left_after(jobs, now, rest):
    """The subproblem of the jobs ``rest``, moved to start at time 0."""
    return Ticks(jobs.processing[rest], jobs.due[rest] - now, release=(jobs.release[rest] - now).clip(min=0))


def as_rows(jobs, optimum=0):
    columns = {name: getattr(jobs, name) for name in ("processing", "due", "release")}
    return columns | {"n": np.array([len(jobs.due)]), "optimum": np.array([optimum])}


def label_tails(best, how):
    """Every tail of an optimal order is optimal from when it can start."""
    try_every_order(best, how.limits)
    now = 0
    for place, job in enumerate(best.order):
        tail = left_after(best.jobs, now, np.sort(best.order[place:]))
        yield as_rows(tail, cost(tail, np.argsort(np.argsort(best.order[place:]))))
        now = max(now, best.jobs.release[job]) + best.p[job]


def examples(design, rows):
    scale = np.add.reduceat(rows["processing"], np.cumsum(rows["n"]) - rows["n"]).astype(float)
    times = np.stack([rows["processing"], rows["due"], rows["release"]], axis=1)
    features = np.tanh(times / np.repeat(scale, rows["n"])[:, None]).astype(np.float32)
    return Examples(features, rows["optimum"] / scale, base=0 * scale, scale=-scale)


@kernel
def run_network(network, features, offsets, rows, outputs):
    forward(network, features, offsets, rows, outputs)


def estimate_by(outputs, design, jobs):
    if not len(jobs.due):
        return 0.0
    seen = examples(design, as_rows(jobs))
    return float(-seen.scale[0] * outputs(seen.features, np.array([len(jobs.due)]))[0])


def outputs_of(design, weights):
    """Horda's own network, for one row at a time."""

    def outputs(features, lengths):
        output = np.zeros(1)
        run_network(
            new_network(design, weights), features, np.append(0, lengths), np.zeros(1, np.int64), output
        )
        return output

    return outputs


class ToyGuide(EstimatingGuide):
    def __init__(self):
        self.generators = {"tails": Generator(label_tails, memory=lambda jobs: 0, columns=("release",))}
        self.inputs = {"times": Input(3, columns=("release",))}
        self.outputs = {
            "share": Output(("times",), losses=("squared",), sums_steps=True, good_untrained=True)
        }
        self.columns = {"release": np.int64}

    def examples(self, design, rows):
        return examples(design, rows)

    def estimate(self, design, weights, jobs):
        return estimate_by(outputs_of(design, weights), design, jobs)

    def run(self, best, design, weights, how, limits):
        self.consult(best, design, outputs_of(design, weights), how, limits)

    def consult(self, best, design, outputs, how, limits):
        """Take the job whose tardiness, with the estimate for the rest, is least."""
        now, order, rest = 0, [], np.arange(len(best.p))
        while len(rest):
            ends = np.maximum(now, best.jobs.release[rest]) + best.p[rest]
            tails = [left_after(best.jobs, end, np.delete(rest, at)) for at, end in enumerate(ends)]
            estimates = [estimate_by(outputs, design, tail) for tail in tails]
            at = np.argmin((ends - best.d[rest]).clip(min=0) + estimates)
            now, order, rest = ends[at], [*order, rest[at]], np.delete(rest, at)
        best.offer(np.array(order))


TOY = Problem(
    name="toy",
    features=RELEASE,
    methods={
        "auto": Method(try_every_order, proves=True),
        "exact": Method(try_every_order, proves=True),
        "horda": Method(run_guide, uses_model=True),
        "first-come": Method(first_come),
    },
    fallback=first_come,
    polish=swap_neighbours,
    bound=each_alone,
    sample={"n": 3, "family": "trickle"},
    exact_memory=lambda jobs: 10**6,
    quick_proof=7,
    families={"trickle": Family(1000, draw, rdd=0.0, tf=0.0, features=RELEASE)},
    guide=ToyGuide(),
)
