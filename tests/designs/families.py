"""Small designs that the tests build for themselves."""

import random
from itertools import product

FANO = [sorted((i + x) % 7 + 1 for x in (0, 1, 3)) for i in range(7)]


def witt_12():
    """S(5,6,12): the images of the squares and ∞ = 11 under PSL(2,11)."""
    shift = [*range(1, 11), 0, 11]
    invert = [11, *(-pow(x, -1, 11) % 11 for x in range(1, 11)), 0]
    blocks = [frozenset({1, 3, 4, 5, 9, 11})]
    for block in blocks:
        blocks += {frozenset(g[x] for x in block) for g in (shift, invert)} - set(blocks)
    return [sorted(block) for block in blocks]


def shuffled_transversal(t, k, q, seed=0):
    """The polynomials of degree below t modulo a prime q, on renamed points and in any order."""
    rng = random.Random(seed)
    name = rng.sample(range(k * q), k * q)
    blocks = [
        [name[x * q + sum(c * x**i for i, c in enumerate(f)) % q] for x in range(k)]
        for f in product(range(q), repeat=t)
    ]
    return rng.sample(blocks, len(blocks))


def saved(path, blocks, head=""):
    path.write_text(head + "".join(" ".join(map(str, b)) + "\n" for b in blocks), encoding="utf-8")
    return path
