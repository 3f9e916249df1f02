"""What the kernels of the orbit search share."""

from typing import cast

import numba
import numpy as np
from numpy.typing import NDArray

from balpack.core.jit import F

Ints = NDArray[np.int32]

_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inner(function: F) -> F:
    """For kernels to call, never Python. Leaving out the wrappers saves much compile time."""
    return cast(F, numba.njit(**_OPTIONS, _nrt=False)(function))


def inlined(function: F) -> F:
    """The same in an inner loop, where a call that passes arrays costs more than the body."""
    return cast(F, numba.njit(**_OPTIONS, _nrt=False, forceinline=True)(function))


@inlined
def draw(state: np.uint64, n: int) -> tuple[np.uint64, int]:
    """The next state of a linear congruential generator, and a number in 0 … n-1."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, int(np.int64(((state >> np.uint64(32)) * np.uint64(n)) >> np.uint64(32)))
