"""A method and a regressor written against release 2."""

import numpy as np


def by_slack(instance):
    return np.argsort(instance.due - instance.processing, kind="stable")


def overdue(processing, due):
    return np.maximum(np.cumsum(processing) - due, 0).sum()
