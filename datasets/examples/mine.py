"""A method and a regressor to put on the bench. docs/research/own-methods.md runs them."""

import numpy as np


def solve(instance):
    """Always take the job that would end soonest if none could end much before its due date."""
    p, d = instance.processing, instance.due
    left, order, now = list(range(len(instance))), [], 0
    while left:
        job = min(left, key=lambda job: max(now + p[job], d[job] - 0.25 * p[job]))
        left.remove(job)
        order.append(job)
        now += p[job]
    return order


def estimate(processing, due):
    """The tardiness of the better of two orders: by due date, as the jobs come, and shortest first."""
    orders = np.arange(len(due)), np.argsort(processing, kind="stable")
    return min(np.maximum(np.cumsum(processing[order]) - due[order], 0).sum() for order in orders)
