"""Steiner systems, as arrays of blocks: Witt designs, finite planes, triples and quadruples."""

from functools import cache

import numpy as np

from balpack.constructions import arrays
from balpack.constructions.fields import field
from balpack.constructions.plan import Array
from balpack.constructions.subsets import subsets

_GOLAY = 0b101011100011  # x^11 + x^9 + x^7 + x^6 + x^5 + x + 1, which divides x^23 + 1


@cache
def witt(v: int) -> Array:
    """S(5,8,24) or S(5,6,12), or the design derived from one of them that has v points."""
    if v not in (12, 24):
        above = witt(v + 1)
        return np.asarray(above[above[:, -1] == v, :-1])
    words = np.zeros(1, np.int64)
    for row in range(12):
        words = np.concatenate([words, words ^ (_GOLAY << row | 1 << 23)])
    bits = words[:, None] >> np.arange(24) & 1
    weights = bits.sum(axis=1)
    blocks = bits[weights == 8]
    if v == 12:  # the octads that meet a dodecad in six points
        traces = blocks[:, bits[weights == 12][0] == 1]
        blocks = traces[traces.sum(axis=1) == 6]
    return np.nonzero(blocks)[1].reshape(len(blocks), -1).astype(np.int32)


def affine_plane(q: int) -> Array:
    """AG(2,q). The lines of one parallel class are the ranges of q consecutive points."""
    slanted = arrays.as_blocks(arrays.polynomial_values(2, q, range(q)), q)
    return np.concatenate([slanted, np.arange(q * q, dtype=np.int32).reshape(q, q)])


def projective_plane(q: int) -> Array:
    """PG(2,q). The lines through the last point hold the ranges of q consecutive points."""
    others = arrays.as_blocks(arrays.orthogonal_array(2, q + 1, q), q)
    return np.concatenate([others, _through(q * q + q, np.arange(q * q + q).reshape(q + 1, q))])


def inversive_plane(q: int) -> Array:
    """The Miquelian S(3,q+1,q²+1): the lines of AG(2,q) with ∞, and the circles N(z - c) = r."""
    gf, elements = field(q), np.arange(q, dtype=np.int32)
    # x² + xy + cy² has no zero but (0, 0) when -c is not a value of x² + x.
    taken = gf.multiply(gf.multiply(elements, gf.add(elements, 1)), gf.prime - 1)
    c = int(np.setdiff1d(elements, taken)[0])
    x, y = np.divmod(np.arange(q * q, dtype=np.int32), q)
    norm = gf.add(gf.multiply(x, gf.add(x, y)), gf.multiply(gf.multiply(y, y), c))
    around = np.argsort(norm, kind="stable")[1:].reshape(q - 1, q + 1)
    circles = gf.add(x[around], x[:, None, None]) * q + gf.add(y[around], y[:, None, None])
    return np.concatenate([circles.reshape(-1, q + 1), _through(q * q, affine_plane(q))])


def _through(point: int, rows: Array) -> Array:
    return np.column_stack([rows, np.full(len(rows), point)]).astype(np.int32)


def triple_system(v: int) -> Array:
    """STS(v) on three layers of Z_n: Bose's for v = 3n, n odd, and Skolem's for v = 3n + 1."""
    n = v // 3
    pairs = subsets(n, 2)
    total = pairs.sum(axis=1, dtype=np.int32) % n
    halved = total // 2 + total % 2 * ((n + 1) // 2)
    line = np.arange(n if n % 2 else n // 2, dtype=np.int32)
    parts: list[Array] = [np.column_stack([line, line + n, line + 2 * n])]
    for layer in range(3):
        here, there = layer * n, (layer + 1) % 3 * n
        parts.append(np.column_stack([pairs + here, halved + there]))
        if n % 2 == 0:
            parts.append(_through(v - 1, np.column_stack([line + n // 2 + here, line + there])))
    return np.concatenate(parts)


def boolean_quadruples(v: int) -> Array:
    """SQS(v) for v = 2^m: the 4-subsets of GF(v) with sum 0."""
    triples = subsets(v, 3)
    last = np.bitwise_xor.reduce(triples, axis=1)
    return np.asarray(np.column_stack([triples, last])[last > triples[:, 2]])
