"""Random numbers for the kernels, which keep the generator's state in a local variable."""

import numpy as np

from balpack.core.jit import kernel


@kernel
def draw(state: np.uint64, n: int) -> tuple[np.uint64, int]:
    """The next state of a linear congruential generator, and a number in 0 … n-1."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, int(np.int64(((state >> np.uint64(32)) * np.uint64(n)) >> np.uint64(32)))
