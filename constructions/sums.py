"""Restricted sums, for k = t + 1: the balanced k-subsets of Z_v with one given sum.

The even residues are plus and the odd ones minus. Plus point i stands for 2i and minus point j
for 2j + 1, so a block with b minus points has the sum 2s + b, where s = Σi + Σj modulo v/2.
For odd v, take Z_(v+1) and leave out the first point of the smaller colour.
"""

from math import gcd

from balpack.constructions.plan import Array, Draft, Plan, even_split, halves, largest, need
from balpack.constructions.residues import character_sums, counts_by_sum, sum_classes
from balpack.constructions.subsets import join, rotation, side_by_side
from balpack.core.limits import whole
from balpack.core.packing import Packing
from balpack.core.shape import Shape


def plan(shape: Shape, seed: int = 0, residue: int | None = None) -> Plan:
    need(shape.k == shape.t + 1, "k = t + 1")
    need(abs(shape.p - shape.q) <= 1, "the most even split")
    (a, b), p, q = halves(shape), shape.p, shape.q
    n = max(p, q)
    characters = zip(character_sums(n, a, p == n), character_sums(n, b, q == n), strict=True)
    counts = counts_by_sum(n, [x * y for x, y in characters])
    s = (max(counts, key=counts.__getitem__) if residue is None else (residue - b) // 2) % n

    def draft() -> Draft:
        plus = _without_zero(sum_classes(n, a, range(n)), p < n)
        minus = _without_zero(sum_classes(n, b, [s - r for r in range(n)]), q < n)
        g = gcd(a, b)
        shift = side_by_side(rotation(n, b // g), rotation(n, -a // g))
        return Draft(join(plus, minus, p), [shift] if p == q else [])

    detail = f"restricted sums ≡ {(2 * s + b) % (2 * n)} (mod {2 * n})"
    detail += ", less one point" * (p != q)
    sorted_entries = max(a * character_sums(n, a)[0], b * character_sums(n, b)[0])
    return Plan(shape, counts[gcd(s, n)], detail, draft, entries=sorted_entries)


def _without_zero(classes: list[Array], wanted: bool) -> list[Array]:
    return [rows[rows.all(axis=1)] - 1 for rows in classes] if wanted else classes


def restricted_sums(k: int, v: int, *, residue: int | None = None) -> Packing:
    """The balanced k-subsets of Z_v with the sum `residue`, by default the best: a (k-1,k,v).

    Even residues are plus, and are numbered first. Odd v uses Z_(v+1) without the point 1.

    >>> restricted_sums(3, 12, residue=0).size, restricted_sums(6, 16).size
    (15, 392)
    """
    shape = even_split(whole("k", k) - 1, k, v)
    kinds = [shape.only(a) for a in shape.counts]
    if residue is not None:
        residue = whole("the residue", residue)
        kinds = [kind for kind in kinds if (halves(kind)[1] - residue) % 2 == 0]
        need(
            kinds, f"an {'even' if residue % 2 else 'odd'} residue: no balanced block has this one"
        )
    return largest([plan(kind, residue=residue) for kind in kinds]).build()
