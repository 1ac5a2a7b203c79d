"""Random numbers within kernels."""

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step

_LOW_BITS, _MULTIPLIER = 2**32 - 1, 2083801278


def new_state(random: np.random.Generator) -> Ints:
    return random.integers(1, 2**62, 1)


@inline_step
def below(state: Ints, count: int) -> int:
    """By Marsaglia's multiply-with-carry, which needs no more than 63 bits."""
    state[0] = (state[0] & _LOW_BITS) * _MULTIPLIER + (state[0] >> 32)
    return ((state[0] & _LOW_BITS) * count) >> 32
