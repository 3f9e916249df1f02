"""Size limits, and the check of a request's parameters. docs/limits.md explains them."""

import operator
import os
from typing import SupportsIndex

from balpack.core.errors import BalpackError, LimitError

MAX_POINTS = 10_000
MAX_ENTRIES = 25_000_000  # blocks times k, in one packing
MAX_FILE_BYTES = 256 * 2**20  # of any file read, after decompression
MAX_NESTING = 32  # of brackets in any file read
MAX_SEARCH_POINTS = 64  # the searches hold a block in one machine word


def cores() -> int:
    """How many this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def whole(name: str, value: SupportsIndex) -> int:
    """`value` as a plain int; numpy's and Sage's integers are welcome."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise BalpackError(f"{name} must be a whole number, not {value!r}")
    return operator.index(value)


def parameters(t: int, k: int, v: int) -> tuple[int, int, int]:
    """Return (t, k, v) as plain ints, or raise an error that names the condition that fails."""
    t, k, v = whole("t", t), whole("k", k), whole("v", v)
    if t < 1:
        raise BalpackError(f"t must be at least 1, but t = {t}")
    if t > k:
        raise BalpackError(f"t must be at most k, but t = {t} and k = {k}")
    if k > v:
        raise BalpackError(f"k must be at most v, but k = {k} and v = {v}")
    if v > MAX_POINTS:
        raise LimitError(f"v = {v} is past the limit of {MAX_POINTS} points")
    return t, k, v


def require_room(blocks: int, k: int) -> None:
    """Refuse a packing too large to hold, before it is built."""
    if blocks * k > MAX_ENTRIES:
        count = f"{blocks:,}" if blocks < 10**15 else "over 10^15"
        raise LimitError(
            f"{count} blocks of {k} points are past the limit of {MAX_ENTRIES:,} entries "
            "(blocks times k)"
        )
