"""Which jobs of a user's list a new instance is made from."""

import numpy as np

from horda._for_batch import Ints, Sampler

NEIGHBOURS = 8


def slots_and_donors(sampler: Sampler, count: int, among: int, reach: int) -> tuple[Ints, Ints]:
    """For each new job: the job whose due date it takes, and one within reach of that which gives all else.

    Both are places in due-date order, and the slots are spread evenly.
    """
    slots = (np.arange(count) * among + sampler.uniform(0, among - 1, count)) // count
    # Mirrored at the ends, so that every job is drawn equally often.
    return slots, np.pad(np.arange(among), reach, "symmetric")[slots + sampler.uniform(0, 2 * reach, count)]
