"""Two optimal (3,4,v) families: a transversal design with 1-factorizations, and GF(2^m)."""

import numpy as np

from balpack.constructions import arrays
from balpack.constructions.arithmetic import is_power_of_two
from balpack.constructions.partitions import factorization
from balpack.constructions.plan import Draft, Plan, even_split, need, need_case
from balpack.constructions.subsets import join, subsets
from balpack.core.packing import Packing
from balpack.core.shape import Shape


def _optimum(shape: Shape) -> int:
    need(shape.p == shape.q and shape.counts == (2,), "the even split")
    return shape.p**2 * (shape.p - 1) // 4


def plan_transversal(shape: Shape, seed: int = 0) -> Plan:
    need_case(shape, 3, 4)
    need(shape.v % 8 == 0, "v = 4m with m even")
    m = shape.v // 4

    def draft() -> Draft:
        factors = [np.concatenate([f, f + m]) for f in factorization(m).classes(m - 1)]
        design = arrays.as_blocks(arrays.orthogonal_array(3, 4, m), m)
        return Draft(np.concatenate([design, join(factors, factors, 2 * m)]))

    detail = f"transversal design TD(3,4,{m}) with 1-factorizations of its groups"
    return Plan(shape, _optimum(shape), detail, draft)


def plan_binary(shape: Shape, seed: int = 0) -> Plan:
    need_case(shape, 3, 4)
    need(is_power_of_two(shape.v), "v to be a power of 2")
    n = shape.v // 2

    def draft() -> Draft:
        pairs = subsets(n, 2)
        by_sum = list(pairs[np.argsort(pairs[:, 0] ^ pairs[:, 1])].reshape(n - 1, n // 2, 2))
        points = np.arange(2 * n)
        translations = [points ^ (points < n) << bit for bit in range(n.bit_length() - 1)]
        return Draft(join(by_sum, by_sum, n), [*translations, points ^ n])

    return Plan(shape, _optimum(shape), f"pairs with equal sums in two copies of GF({n})", draft)


def transversal_quadruples(v: int) -> Packing:
    """TD(3,4,v/4) and the joins of matching 1-factors of its groups, for v divisible by 8.

    >>> transversal_quadruples(16).size
    112
    """
    return plan_transversal(even_split(3, 4, v)).build()


def binary_quadruples(v: int) -> Packing:
    """The blocks {a₁, a₂, b₁, b₂} with a₁ + a₂ = b₁ + b₂ on two copies of GF(v/2), v = 2^m.

    >>> binary_quadruples(16).size
    112
    """
    return plan_binary(even_split(3, 4, v)).build()
